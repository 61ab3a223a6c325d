"""What a plugin's strategy can do in its turn, and what it and a neighbourhood hear of a run."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple, Protocol


class Outcome(NamedTuple):
    found: bool
    """Whether the run found a solution. With an objective, that is a better one than the best."""
    gain: int
    """By how much it improved the objective. A first solution gains 0."""
    exhausted: bool
    """Whether nothing is left to find under its assumptions and its target."""
    core: list[int] | None
    """If a run that was asked for one is exhausted: some assumed variables, whose assumptions cannot all hold."""
    work: int


class BuiltInNeighbourhood(Protocol):
    def free(self, size: int, /) -> list[int]: ...
    def orders(self) -> list[tuple[int, int, int]]:
        """Those that go with the latest answer of `free`."""


class Search(Protocol):
    """Between its calls, `self.state` shows the root. Once the question is settled, the turn ends at once."""

    budget: int
    """The work that suits this turn."""
    bound: int | None
    """No solution has a better objective value than this."""

    def run(
        self,
        assume: Mapping[int, int | tuple[int | None, int | None]] = {},
        *,
        orders: Iterable[tuple[int, int, int]] = (),
        target: int | None = None,
        cutoff: int | None = None,
        work: int | None = None,
        var: object = None,
        val: object = None,
        learn: bool | None = None,
        core: bool = False,
        give_up: Callable[[int], bool] | None = None,
    ) -> Outcome:
        """Search from the root until the tree is exhausted, or for `cutoff` backtracks, or for `work`."""

    def offer(self, values: Sequence[int], /) -> bool:
        """A value for each variable. Return whether that is a solution, and a better one than the best."""
