"""What a neighbourhood answers."""

from collections.abc import Sequence
from typing import NamedTuple


class Order(NamedTuple):
    """before + gap ≤ after, of two variables."""

    before: int
    gap: int
    after: int


class Selection(NamedTuple):
    """The `ranked` variables keep their values, from the last one back, until only `size` of them are free."""

    ranked: list[int]
    size: int
    orders: Sequence[Order] = ()
