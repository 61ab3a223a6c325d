"""Large neighbourhood search: short runs that assume most of the best solution."""

from collections.abc import Iterator
from itertools import repeat
from random import Random

from csprun.config import registry
from csprun.config.strategies import StrategyConfig
from csprun.engine.components import Components
from csprun.engine.context import Context
from csprun.engine.heuristics.neighbourhoods import Neighbourhood
from csprun.engine.portfolio.tree import TreeSearch
from csprun.engine.registered import implementation

GROWTH = 1.15  # of a neighbourhood's size
MEMORY, LEAST_SUCCESS = 0.9, 0.05
MOST_REFUSALS = 12  # assumptions that fail, in one turn


class NeighbourhoodSearch(TreeSearch):
    """Each kind of neighbourhood has its own size, and is drawn by the recent share of its runs that improved."""

    merit = 0.0

    def __init__(self, components: Components, config: StrategyConfig) -> None:
        super().__init__(components, config)
        options, network, lns = components.options, self.network, components.options.choice("lns")
        if components.host and lns.entry.plugin:
            self.kinds, candidates = [components.host.neighbourhood(lns)], network.variables
        else:
            entries = [lns.entry] if lns.entry.home else registry.NEIGHBOURHOODS.values()
            self.kinds = [implementation(entry, Neighbourhood)(self.engine) for entry in entries if entry.home]
            candidates = (network.decision if options.annotations else []) or network.own or network.variables
        self.candidates = [x.index for x in candidates]
        self.random = Random(f"{options.seed} lns")
        self.cutoffs = repeat(int(lns.arguments.get("cutoff", registry.LNS_CUTOFF)))
        self.sizes = [10 + len(candidates) / 20] * len(self.kinds)
        self.successes = [1.0] * len(self.kinds)

    @staticmethod
    def applies(context: Context, config: StrategyConfig) -> bool:
        return context.plan.network.objective is not None

    def is_ready(self) -> bool:
        return self.engine.incumbent.found

    def turn(self, budget: int) -> Iterator[None]:
        (k,) = self.random.choices(range(len(self.kinds)), [each + LEAST_SUCCESS for each in self.successes])
        solutions = self.engine.solutions
        if self.search.start(self.brancher, self.resolver, self.cutoffs, budget):
            self.engine.pulse.charge(10_000 + 200 * len(self.candidates))
            self._fix(*self.kinds[k].ranked(self.engine.domains.unfixed(self.candidates), int(self.sizes[k])))
        yield from self.search.explore()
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
            self.engine.pulse.charge(2000 + 16 * len(free))
            if self.search.assume([(x, best[x], best[x]) for x in free[-batch:] if domains.allows(x, best[x])]):
                free, batch = domains.unfixed(free[:-batch]), 2 * batch
            elif batch == 1:
                free, refusals = free[:-1], refusals + 1
            else:
                batch //= 2
