"""What the scheduler needs of a strategy."""

from csprun.config.strategies import StrategyConfig
from csprun.engine.components import Components
from csprun.engine.context import Context


class Strategy:
    """Its constructor makes all the heuristics that it needs, so that they hear of the whole search."""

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

    def turn(self, budget: int) -> None:
        """Make some runs. One with no cutoff gets `budget` work."""
        raise NotImplementedError

    def fitness(self) -> float:
        """After each turn, the part of its share that it claims. Its conflicts may show that its means are wasted."""
        return 1.0
