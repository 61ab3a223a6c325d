"""Large neighbourhood search: short runs that assume most of the best solution."""

from collections.abc import Iterator
from itertools import repeat
from random import Random

from csprun.engine.components import Components
from csprun.engine.search.cutoff import Policy
from csprun.engine.strategies.tree import TreeSearch
from csprun.options.registry import Choice

GROWTH = 1.15  # of a neighbourhood's size
MEMORY, LEAST_SUCCESS = 0.9, 0.05
MOST_REFUSALS = 12  # assumptions that fail, in one turn


class NeighbourhoodSearch(TreeSearch):
    """Each kind of neighbourhood has its own size, and is drawn by the recent share of its runs that improved."""

    def __init__(self, components: Components, choice: Choice) -> None:
        super().__init__(components, choice)
        self.kinds, self.candidates, cutoff = components.neighbourhoods()
        self.policy, self.pulse = Policy(repeat(cutoff)), components.pulse
        self.sizes, self.successes = [10 + len(self.candidates) / 20] * len(self.kinds), [1.0] * len(self.kinds)
        self.random = Random(f"{components.options.seed} lns")

    @classmethod
    def applies(cls, components: Components) -> bool:
        return components.network.objective is not None

    def is_ready(self) -> bool:
        return bool(self.engine.incumbent.found)

    def merit(self) -> float:
        return 0.0

    def turn(self, budget: int) -> Iterator[None]:
        (k,) = self.random.choices(range(len(self.kinds)), [each + LEAST_SUCCESS for each in self.successes])
        solutions = self.engine.solutions
        if self.search.start(self.brancher, self.resolver, self.policy, budget):
            self.pulse.charge(10_000 + 200 * len(self.candidates))
            self._fix(*self.kinds[k].ranked(self.engine.domains.unfixed(self.candidates), int(self.sizes[k])))
        yield from self.explore()
        improved = self.engine.solutions > solutions
        self.successes[k] = MEMORY * self.successes[k] + (1 - MEMORY) * improved
        if not improved:
            size = self.sizes[k] * (GROWTH if self.search.exhausted else 1 / GROWTH)
            self.sizes[k] = max(min(size, len(self.candidates)), 2)

    def _fix(self, free: list[int], size: int) -> None:
        """From the far end, in batches, until `size` are left. A batch that fails is halved, or passed over."""
        domains, best, batch, refusals = self.engine.domains, self.engine.incumbent.values(), len(free), 0
        while len(free) > size and refusals < MOST_REFUSALS:
            batch = max(min(batch, (len(free) - size) // 4), 1)
            self.pulse.charge(2000 + 16 * len(free))
            if self.search.assume([(x, best[x], best[x]) for x in free[-batch:] if domains.allows(x, best[x])]):
                free, batch = domains.unfixed(free[:-batch]), 2 * batch
            elif batch == 1:
                free, refusals = free[:-1], refusals + 1
            else:
                batch //= 2
