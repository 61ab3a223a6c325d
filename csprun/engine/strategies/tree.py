"""Tree search: a brancher, a resolver and a restart policy."""

from collections.abc import Iterator
from itertools import repeat

from csprun.config.strategies import StrategyConfig
from csprun.engine.components import Components
from csprun.engine.strategies import portfolio
from csprun.engine.strategies.base import Strategy

EVEN_LBD, HALVING = 0.7, 0.08  # the LBD over the depth that has a merit of 1/4, and the rise in it that halves that
EVEN_SKIPS = 0.1  # the levels that a backjump skips on average, for a merit of 1/4
SETTING_UP = 100_000  # the work, for each constraint, before the relaxation is made
LEAST_MERIT, MEMORY = 1 / 6, 5000  # of a search that learns; the conflicts that count for its merit
FADING = 1_000_000_000  # the work after which the search for a first solution has half its merit


class TreeSearch(Strategy):
    """A turn is one run. Strategies with the same restart policy take their cutoffs from one sequence."""

    def __init__(self, components: Components, config: StrategyConfig) -> None:
        super().__init__(components, config)
        self.val = config.val
        self.brancher = components.brancher(config.var, config.val)
        self.cutoffs = components.cutoffs(config.restarts)
        self.learning = components.learning if config.learns else None
        self.resolver = self.learning or components.backtracking
        self._recent = [300, 300 * EVEN_LBD, 300, 300 * EVEN_SKIPS]  # a first guess at the resolver's `sums`

    def turn(self, budget: int) -> Iterator[None]:
        self.search.start(self.brancher, self.resolver, self.cutoffs, budget)
        yield from self.search.explore()
        if self.learning:  # a clause says no more than its branch if it involves all the levels, or skips none
            sums = self.learning.sums
            self._recent = [old * MEMORY / (MEMORY + sums[0]) + new for old, new in zip(self._recent, sums)]
            conflicts, lbds, depths, skips = self._recent
            worth = min(0.5 ** ((lbds / depths - EVEN_LBD) / HALVING), (skips / conflicts / EVEN_SKIPS) ** 2)
            self.merit = min(max(worth / 4, LEAST_MERIT), 1)


class Annotated(TreeSearch):
    """The modeller's search, with the modeller's restarts."""

    def __init__(self, components: Components, config: StrategyConfig) -> None:
        super().__init__(components, config)
        if self.network.restarts and config.arguments["restarts"] == "same":
            self.cutoffs = components.cutoffs(self.network.restarts)

    @staticmethod
    def applies(components: Components) -> bool:
        return any(phase.variables for phase in components.network.strategy)


class FirstSolution(TreeSearch):
    """It plays until there is one, and its merit fades, since there may be none."""

    def is_ready(self) -> bool:
        return not self.engine.incumbent.found

    def turn(self, budget: int) -> Iterator[None]:
        yield from super().turn(budget)
        self.merit = FADING / (FADING + self.engine.pulse.work)


class Greedy(TreeSearch):
    """Its dives can reach a far better solution than small steps from the best one do."""

    @staticmethod
    def applies(components: Components) -> bool:
        return components.network.objective is not None


class RelaxedSearch(TreeSearch):
    """It solves the linear relaxation at every node. Its merit goes by the share of the conflicts that this finds."""

    @staticmethod
    def applies(components: Components) -> bool:
        return components.engine.consistency.relaxes

    def is_ready(self) -> bool:
        """Stating the rows of a large network takes seconds, so that waits until the search has had as long."""
        setting_up = min(SETTING_UP * min(len(self.engine.graph.scopes), 50_000), portfolio.MOST_DELAY)
        return self.engine.consistency.relaxes and self.engine.pulse.work >= setting_up

    def turn(self, budget: int) -> Iterator[None]:
        relaxed, failures = self.engine.consistency, self.engine.failures
        relaxed.solve_for(budget)
        yield from super().turn(budget)
        self.merit = relaxed.failures / (self.engine.failures - failures + 10) / 2
        relaxed.solve_for(0)


class Probing(TreeSearch):
    """Short runs on random variables, all in one turn, before any other strategy's."""

    def __init__(self, components: Components, config: StrategyConfig) -> None:
        super().__init__(components, config)
        self.runs, cutoff = map(int, components.options.numbers("probing"))
        self.cutoffs, self.freezes = repeat(cutoff), components.options.freeze_weights
        self.brancher = components.brancher(components.own_order("var", "random"), self.val)

    def is_ready(self) -> bool:
        return self.runs > 0

    def turn(self, budget: int) -> Iterator[None]:
        while self.runs and not self.search.finished:
            self.runs -= 1
            yield from super().turn(budget)
        if self.freezes and self.engine.weights is not None:
            self.engine.weights.frozen = True
