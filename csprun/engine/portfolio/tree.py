"""Tree search: a brancher, a resolver and a restart policy."""

from itertools import repeat
from typing import NamedTuple

from csprun.config.strategies import StrategyConfig
from csprun.engine.components import Components
from csprun.engine.context import Context
from csprun.engine.heuristics.built_in import own_order
from csprun.engine.portfolio.strategy import Strategy

EVEN_LBD, HALVING = 0.7, 0.08  # the LBD over the depth that has a fitness of 1/4, and the rise in it that halves that
EVEN_SKIPS = 0.1  # the levels that a backjump skips on average, for a fitness of 1/4
LEAST_FITNESS, MEMORY = 1 / 6, 5000  # of a search that learns; the conflicts that count for its fitness


class Conflicts(NamedTuple):
    """Some conflicts, with the sums of their clauses' levels, of their depths, and of the levels that they skipped."""

    number: float
    lbds: float
    depths: float
    skips: float

    def followed_by(self, new: "Conflicts") -> "Conflicts":
        """The older ones fade."""
        return Conflicts(*(old * MEMORY / (MEMORY + new.number) + added for old, added in zip(self, new)))

    def fitness(self) -> float:
        """A clause says no more than its branch if it involves all the levels, or skips none."""
        by_lbd = 0.5 ** ((self.lbds / self.depths - EVEN_LBD) / HALVING)
        by_skips = (self.skips / self.number / EVEN_SKIPS) ** 2
        return float(min(max(min(by_lbd, by_skips) / 4, LEAST_FITNESS), 1))


FIRST_GUESS = Conflicts(300, lbds=300 * EVEN_LBD, depths=300, skips=300 * EVEN_SKIPS)


class TreeSearch(Strategy):
    """A turn is one run. Strategies with the same restart policy take their cutoffs from one sequence."""

    def __init__(self, components: Components, config: StrategyConfig) -> None:
        super().__init__(components, config)
        self.val = config.val
        self.brancher = components.brancher(config.var, config.val)
        self.cutoffs = components.cutoffs(config.restarts)
        self.learning = components.learning if config.learns else None
        self.resolver = self.learning or components.backtracking
        self._recent = FIRST_GUESS

    def turn(self, budget: int) -> None:
        self.search.start(self.brancher, self.resolver, self.cutoffs, budget)
        self.search.explore(may_pause=True)

    def fitness(self) -> float:
        if not (learning := self.learning):
            return 1.0
        latest = Conflicts(learning.conflicts, learning.lbds, learning.depths, learning.skips)
        self._recent = self._recent.followed_by(latest)
        return self._recent.fitness()


class Annotated(TreeSearch):
    """The modeller's search, with the modeller's restarts."""

    def __init__(self, components: Components, config: StrategyConfig) -> None:
        super().__init__(components, config)
        if self.network.restarts and config.arguments["restarts"] == "same":
            self.cutoffs = components.cutoffs(self.network.restarts)

    @staticmethod
    def applies(context: Context, config: StrategyConfig) -> bool:
        return any(phase.variables for phase in context.plan.network.strategy)


class NarrowFirst(TreeSearch):
    """A conflict on the value of a wide variable may move its bound by just one. A conflict on a choice settles it."""

    @staticmethod
    def applies(context: Context, config: StrategyConfig) -> bool:
        return context.plan.has_wide_variables


class FirstSolution(TreeSearch):
    """It plays until there is one."""

    def is_ready(self) -> bool:
        return not self.engine.incumbent.found


class Greedy(TreeSearch):
    """Its dives can reach a far better solution than small steps from the best one do."""

    @staticmethod
    def applies(context: Context, config: StrategyConfig) -> bool:
        return context.plan.network.objective is not None


class Probing(TreeSearch):
    """Short runs on random variables, all in one turn, before any other strategy's."""

    def __init__(self, components: Components, config: StrategyConfig) -> None:
        super().__init__(components, config)
        self.runs, cutoff = map(int, components.options.numbers("probing"))
        self.cutoffs = repeat(cutoff)
        self.freezes = components.options.freeze_weights
        self.brancher = components.brancher(own_order(components.context, "var", "random"), self.val)

    def is_ready(self) -> bool:
        return self.runs > 0

    def turn(self, budget: int) -> None:
        while self.runs and not self.search.finished and not self.search.is_paused:
            self.runs -= 1
            super().turn(budget)
        if self.freezes and self.engine.weights is not None:
            self.engine.weights.frozen = True
