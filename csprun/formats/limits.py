"""The largest input that csprun reads. Each limit lies well above the competitions' instances."""

MOST_BYTES = 1_000_000_000  # after decompression
MOST_VARIABLES = 5_000_000  # also the most items that one compact list may stand for
MOST_DEPTH = 200  # of an expression, where add(add(a,b),c) and the like count as one level
MOST_NESTING = 10_000  # of its parentheses
MOST_META_DEPTH = 100  # of meta-constraints
