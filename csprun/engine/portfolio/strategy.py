"""What the scheduler needs of a strategy."""

from collections.abc import Iterator

from csprun.config.strategies import StrategyConfig
from csprun.engine.components import Components
from csprun.engine.context import Context


class Strategy:
    """Its constructor makes all the heuristics that it needs, so that they hear of the whole search."""

    merit = 1.0  # from 0 to 1: how well its latest turns went, apart from the solutions that they found

    def __init__(self, components: Components, config: StrategyConfig) -> None:
        self.engine = components.engine
        self.search = components.search
        self.network = components.plan.network
        self.share = config.share
        self.delay = config.delay

    @staticmethod
    def applies(context: Context, config: StrategyConfig) -> bool:
        """Whether it has anything to go on in this network. If not, it is not made."""
        return True

    def is_ready(self) -> bool:
        return True

    def turn(self, budget: int) -> Iterator[None]:
        """Search from the root, and yield wherever the search pauses. A run with no cutoff gets `budget` work."""
        raise NotImplementedError
