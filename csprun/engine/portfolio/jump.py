"""Feasibility jump as a strategy: a local search on the network's linear rows, and then a run that follows its values.

The rows may leave constraints out, so only that run can find a solution.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING

from csprun.config.strategies import StrategyConfig
from csprun.engine.components import Components
from csprun.engine.context import Context
from csprun.engine.heuristics.hints import Hints
from csprun.engine.lower.plan import NO_COST
from csprun.engine.portfolio.tree import TreeSearch

if TYPE_CHECKING:
    from csprun.engine.relaxation.jumps import Jumps
    from csprun.engine.relaxation.stating import Statement

WALK = 1 / 2  # of the budget, that the local search takes


class FeasibilityJump(TreeSearch):
    """It plays until there is a solution, and has full merit while it violates ever fewer rows."""

    def __init__(self, components: Components, config: StrategyConfig) -> None:
        super().__init__(components, config)
        self.plan = components.plan
        self.hints = Hints(self.engine, components.value_order(self.val))
        self.brancher = components.brancher(config.var, self.hints)

    @staticmethod
    def applies(context: Context, config: StrategyConfig) -> bool:
        return not context.engine.enumerates

    def is_ready(self) -> bool:
        return not self.engine.incumbent.found

    @cached_property
    def _statement(self) -> "Statement":
        """Of all the constraints, however far they are from the objective."""
        from csprun.engine.relaxation.collector import Collector
        from csprun.engine.relaxation.stating import Statement

        source = Collector(self.plan, NO_COST, self.engine.propagation.propagators, self.engine.domains.ends())
        return Statement(source, self.engine.pulse)

    @cached_property
    def _jumps(self) -> "Jumps":
        from csprun.engine.relaxation.jumps import Jumps

        return Jumps(self.engine, self._statement.rows + self._statement.links, self._statement.bounds)

    def turn(self, budget: int) -> Iterator[None]:
        if self.search.start(self.brancher, self.resolver, self.cutoffs, budget):
            fewest = self._jumps.fewest
            self.hints.follow(self._statement.columns.values_at(self._jumps.walk(int(WALK * budget))))
            self.merit = float(self._jumps.fewest < fewest)
        yield from self.search.explore()
