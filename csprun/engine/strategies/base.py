"""What the portfolio needs of a strategy."""

from collections.abc import Iterator
from typing import Any

from csprun.config.strategies import StrategyConfig
from csprun.engine.components import Components
from csprun.engine.translate.builder import Plan


class Strategy:
    """Its constructor makes all the heuristics that it needs, so that they hear of the whole search."""

    merit = 1.0  # from 0 to 1: how well its latest turns went, apart from the solutions that they found

    def __init__(self, components: Components, config: StrategyConfig) -> None:
        self.engine, self.search, self.network = components.engine, components.search, components.network
        self.share, self.delay = config.share, config.delay

    @staticmethod
    def prepare(plan: Plan) -> Any:
        """Called before the engine is built, so that it may add variables. `Components.prepared` has the result."""

    @staticmethod
    def applies(components: Components) -> bool:
        """Whether it has anything to go on in this network. If not, it is not made."""
        return True

    def is_ready(self) -> bool:
        return True

    def turn(self, budget: int) -> Iterator[None]:
        """Search from the root, and yield wherever the search pauses. A run with no cutoff gets `budget` work."""
        raise NotImplementedError
