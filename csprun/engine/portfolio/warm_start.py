"""The first turn of a run that has a hint."""

from itertools import repeat

from csprun.config.strategies import StrategyConfig
from csprun.engine.components import Components
from csprun.engine.heuristics.hints import Hints
from csprun.engine.portfolio.tree import TreeSearch

CUTOFF = 500
MOST_WORK = 300_000_000  # of each of its two runs


class WarmStart(TreeSearch):
    """One run assumes the hinted values. If that finds nothing, another only tries them first.

    Both are short, and leave no nogood or clause. So a bad hint costs little.
    """

    def __init__(self, components: Components, config: StrategyConfig) -> None:
        super().__init__(components, config)
        self.hint = {x.index: value for x, value in self.network.hint if abs(value) < 2**62}
        self.hints = Hints(self.engine, components.value_order(self.val))
        self.brancher = components.brancher(config.var, self.hints)
        self.has_played = False

    def is_ready(self) -> bool:
        return not self.has_played

    def turn(self, budget: int) -> None:
        self.has_played = True
        for assumed in [(x, value, value) for x, value in self.hint.items()], []:
            if not self.search.start(self.brancher, self.resolver, repeat(CUTOFF), MOST_WORK):
                self.search.explore()
                return
            self.hints.follow(self.hint)
            if self.search.assume(assumed):
                self.search.explore()
            if self.engine.incumbent.found:
                return
