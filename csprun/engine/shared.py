"""The best solution and the proved bound of one question, apart from any engine."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from csprun.errors import Stopped


class Solution(NamedTuple):
    """The values of a plan's variables. With no objective, the cost is 0."""

    values: Sequence[int]
    cost: int


class Shared:
    """Anyone may offer a solution or a bound. A worker takes both over when its next run begins.

    The objective is `sign` times the cost, which is minimised. With no objective there is no sign, and the first
    solution stays the best. `on_improvement` is given the objective value of each better solution.
    """

    def __init__(self, sign: int | None = None, on_improvement: Callable[[int], object] = lambda _: None) -> None:
        self.sign = sign
        self.best: Solution | None = None
        self.listeners: list[Callable[[Solution], object]] = []  # each hears of every better solution
        self.bound: int | None = None  # no solution costs less
        self._on_improvement = on_improvement

    def offer_solution(self, values: Sequence[int], cost: int = 0) -> bool:
        """Keep it if it is better than the best, and return whether it is."""
        if self.best is not None and self.best.cost <= cost:
            return False
        self.best = Solution(values, cost)
        for listener in self.listeners:
            listener(self.best)
        if self.sign is not None:
            self._on_improvement(self.sign * cost)
        return True

    def offer_bound(self, cost: int) -> None:
        """Whoever offers it has proved that no solution better than the best costs less."""
        if self.bound is None or self.bound < cost:
            self.bound = cost

    def better_solutions(self, steps: Iterable[None]) -> Iterator[Solution]:
        """Take the steps of a search, and yield the better solutions that each has brought."""
        better = deque[Solution]()
        self.listeners.append(better.append)
        try:
            for _ in steps:
                while better:
                    yield better.popleft()
        except Stopped:
            yield from better
            raise

    @property
    def objective(self) -> int | None:
        """The objective value of the best solution."""
        return None if self.sign is None or self.best is None else self.sign * self.best.cost

    @property
    def proved(self) -> int | None:
        """No solution has a better objective value than this."""
        if self.sign is None or self.bound is None:
            return None
        return self.sign * (self.bound if self.best is None else min(self.bound, self.best.cost))
