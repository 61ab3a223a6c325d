"""The solutions that neighbourhood search starts from, on an engine of its own."""

from collections import deque
from collections.abc import Sequence
from random import Random

from csprun.engine.shared import Shared, Solution

KEPT = 3


class Pool(Shared):
    """It has the latest few different solutions of the best cost.

    To that engine it is a `Shared` that never has a best solution. It passes solutions on to the run's, but no bound.
    """

    def __init__(self, shared: Shared, random: Random) -> None:
        super().__init__(shared.sign)
        self.latest: Solution | None = None  # the engine's incumbent
        self.improvements = 0
        self._shared = shared
        self._random = random
        self._equals = deque[Solution](maxlen=KEPT)

    def offer_solution(self, values: Sequence[int], cost: int = 0) -> bool:
        self.latest = Solution(values, cost)
        self._add(self.latest)
        self.improvements += self._shared.best is None or cost < self._shared.best.cost
        return self._shared.offer_solution(values, cost)

    def draw(self) -> Solution:
        assert self._shared.best
        if not self._equals or self._shared.best.cost < self._equals[0].cost:
            self._add(self._shared.best)
        return self._random.choice(self._equals)

    def _add(self, solution: Solution) -> None:
        if self._equals and solution.cost < self._equals[0].cost:
            self._equals.clear()
        if solution not in self._equals:
            self._equals.append(solution)
