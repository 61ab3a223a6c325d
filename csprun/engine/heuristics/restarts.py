"""Restart policies: each yields the cutoffs of successive runs."""

from collections.abc import Iterator
from itertools import count, repeat

NEVER = 2**62


def never() -> Iterator[int]:
    return repeat(NEVER)


def geometric(base: float, factor: float) -> Iterator[int]:
    for run in count():
        yield int(min(base * factor**run, NEVER))


def luby(base: float) -> Iterator[int]:
    """base × (1, 1, 2, 1, 1, 2, 4, ...), by Knuth's reluctant doubling."""
    round_, term = 1, 1
    while True:
        yield int(min(base * term, NEVER))
        largest = round_ & -round_  # power of two that divides it
        round_, term = (round_ + 1, 1) if term == largest else (round_, 2 * term)
