"""Shaving (Martin and Shmoys 1996), which on Booleans is the probing of failed literals."""

from itertools import repeat

from csprun.config.strategies import StrategyConfig
from csprun.engine.components import Components
from csprun.engine.context import Context
from csprun.engine.heuristics.restarts import NEVER
from csprun.engine.portfolio.ends import Ends
from csprun.engine.portfolio.tree import TreeSearch

TURN = 1 / 4  # of the budget, that a turn takes


class Shaving(TreeSearch):
    """It assumes each end of a domain that fails, so that the search learns why."""

    def __init__(self, components: Components, config: StrategyConfig) -> None:
        super().__init__(components, config)
        self.ends = Ends(self.engine)

    @staticmethod
    def applies(context: Context, config: StrategyConfig) -> bool:
        return not context.engine.enumerates

    def turn(self, budget: int) -> None:
        search = self.search
        search.start(self.brancher, self.resolver, repeat(NEVER), budget)
        deadline = self.engine.pulse.work + int(TURN * budget)
        while not search.finished and search.loop.is_at_consistent_root() and (end := self.ends.failing(deadline)):
            search.assumptions.decide_near(*end, False, deadline)
            search.explore()
        search.assumptions.decide_bounds((), {}, False, deadline)  # a root that has failed is yet to be dealt with
        search.explore()
