"""What a propagator may use to state the linear constraints that it implies."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, Protocol

from csprun.model.domain import Domain
from csprun.model.expressions import Expression


class Term(NamedTuple):
    """factor × the value of x; or, with `indexes`, factor if x has one of them. Tuple t has the variable ~t."""

    factor: int
    x: int
    indexes: Sequence[int] | None = None


class Solution(NamedTuple):
    """A solution of the relaxation. Each function gives None for a variable whose columns do not tell."""

    value: Callable[[int], float | None]
    shares: Callable[[int], Sequence[float] | None]  # of each of the variable's values


class Rows(Protocol):
    """`ends` has the bounds that each variable had at the first consistent root. A row may rely on them."""

    domains: Sequence[Domain]
    ends: Sequence[tuple[int, int]]

    def add(self, low: int | None, terms: Sequence[Term], high: int | None) -> None:
        """State that low ≤ the sum of the terms ≤ high."""

    def value(self, factor: int, x: int) -> Term:
        """The factor times the value of x."""

    def among(self, factor: int, x: int, indexes: Sequence[int]) -> Term:
        """The factor if x has one of these indexes, and else 0. x must be small."""

    def equals(self, factor: int, x: int, value: int) -> Term:
        """The factor if x has this value, and else 0. x must be small."""

    def are_small(self, scope: Iterable[int]) -> bool:
        """Whether each of these variables may have a column for each of its values."""

    def extremes(self, values: Sequence[Term]) -> tuple[int, int]:
        """The least and the greatest sum of those multiples of values."""

    def enclose(self, expression: Expression | None, scope: Sequence[int]) -> None:
        """Add the rows that enclose a product or a distance, if the expression is one."""

    def rising_function(self, x: int, y: int) -> None:
        """State that x and y have the same index."""
