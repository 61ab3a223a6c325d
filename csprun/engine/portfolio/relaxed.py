"""Tree search with the linear relaxation at every node."""

from typing import TYPE_CHECKING, cast

from csprun.config.strategies import StrategyConfig
from csprun.engine.components import Components
from csprun.engine.context import Context
from csprun.engine.portfolio import scheduler
from csprun.engine.portfolio.tree import TreeSearch

if TYPE_CHECKING:
    from csprun.engine.relaxation.propagator import LinearRelaxation

SETTING_UP = 60_000  # the work that the search must have done first, for each term of a constraint
MOST_TERMS = 100_000
CUTTING = 1_000_000_000  # the same, before it seeks cuts
LEAST_FITNESS = 1 / 32


class RelaxedSearch(TreeSearch):
    """Its fitness is the share of its conflicts that the relaxation finds, squared."""

    def __init__(self, components: Components, config: StrategyConfig) -> None:
        super().__init__(components, config)
        self.relaxation = cast("LinearRelaxation", self.engine.relaxation)
        self._setting_up = SETTING_UP * min(sum(map(len, self.engine.graph.scopes)), MOST_TERMS)
        self._fitness = 0.0

    @staticmethod
    def applies(context: Context, config: StrategyConfig) -> bool:
        return context.engine.relaxation is not None

    def is_ready(self) -> bool:
        return self.relaxation.may_have_rows() and self._has_waited(self._setting_up)

    def _has_waited(self, work: int) -> bool:
        return bool(self.engine.pulse.work >= min(work, scheduler.MOST_DELAY))

    def turn(self, budget: int) -> None:
        engine, relaxation, failures = self.engine, self.relaxation, self.engine.failures
        relaxation.solve_for(budget)
        if self.search.start(self.brancher, self.resolver, self.cutoffs, budget) and self._has_waited(CUTTING):
            best = engine.incumbent.shared.best
            relaxation.add_cuts(max(engine.pulse.work // 8, CUTTING // 8), best and best.cost)
        self.search.explore()
        self._fitness = (relaxation.failures / (engine.failures - failures + 10)) ** 2
        relaxation.solve_for(0)

    def fitness(self) -> float:
        return max(self._fitness, LEAST_FITNESS)
