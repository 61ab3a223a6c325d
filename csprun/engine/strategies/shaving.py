"""Shaving (Martin and Shmoys 1996), which on Booleans is the probing of failed literals."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import repeat

from csprun.config.strategies import StrategyConfig
from csprun.engine.components import Components
from csprun.engine.heuristics.restarts import NEVER
from csprun.engine.search.assumptions import Settled
from csprun.engine.search.probes import Probes
from csprun.engine.strategies.tree import TreeSearch

TURN = 1 / 4  # of the budget, that a turn takes


class Shaving(TreeSearch):
    """It has full merit while it removes values, and else none."""

    def __init__(self, components: Components, config: StrategyConfig) -> None:
        super().__init__(components, config)
        self.probes = Probes(self.engine)
        self.brancher = components.brancher(self.probes, self.val)

    @staticmethod
    def applies(components: Components) -> bool:
        return not components.engine.enumerates

    def turn(self, budget: int) -> Iterator[None]:
        failures = self.engine.failures
        self.search.start(self.brancher, self.resolver, repeat(NEVER), budget)
        self.probes.go_on_until(self.engine.pulse.work + int(TURN * budget))
        with suppress(Settled):
            yield from self.search.explore()
        self.merit = float(self.engine.failures > failures)
