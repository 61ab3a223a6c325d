"""The colour, marker and dashes of each configuration, in figures and on the page."""

# Okabe and Ito's colours, which stay apart under colour blindness, and a brown. The markers and dashes do in grey.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#8C510A")
# Each as matplotlib names it, and as Plotly does.
MARKERS = (
    *(("o", "circle"), ("s", "square"), ("^", "triangle-up"), ("D", "diamond"), ("v", "triangle-down")),
    *(("P", "cross"), ("X", "x"), ("<", "triangle-left"), (">", "triangle-right"), ("p", "pentagon"), ("h", "hexagon")),
)
DASHES = (("-", "solid"), ("--", "dash"), ("-.", "dashdot"))


def look_of(number: int, library: int) -> tuple[str, str, str]:
    """`library` is 0 for matplotlib, and 1 for Plotly."""
    return (
        COLOURS[number % len(COLOURS)],
        MARKERS[number % len(MARKERS)][library],
        DASHES[number % len(DASHES)][library],
    )
