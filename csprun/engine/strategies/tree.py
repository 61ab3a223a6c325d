"""Complete tree search: a brancher, a resolver and a restart policy."""

from collections.abc import Iterator
from itertools import repeat

from csprun.engine.components import Components
from csprun.engine.search.cutoff import Policy
from csprun.engine.strategies.base import Strategy
from csprun.options.registry import Choice

EVEN_LBD, HALVING = 0.7, 0.08  # the LBD over the depth that has a merit of 1/4, and the rise in it that halves that
EVEN_SKIPS = 0.1  # the levels that a backjump skips on average, for a merit of 1/4
LEAST_MERIT, MEMORY = 1 / 8, 5000  # of a search that learns; the conflicts that count for its merit


class TreeSearch(Strategy):
    """A turn is one run."""

    def __init__(self, components: Components, choice: Choice) -> None:
        super().__init__(components, choice)
        self.brancher, self.policy = components.brancher(choice), components.policy(choice)
        self.learning = components.learning if components.options.learns_in(choice) else None
        self.resolver = self.learning or components.backtracking
        self._recent = [300.0, 300 * EVEN_LBD, 300.0, 300 * EVEN_SKIPS]  # as `_sums`, with a first guess

    def _sums(self) -> list[float]:
        learning = self.learning
        return [self.engine.backtracks, learning.lbds, learning.depths, learning.skips] if learning else []

    def turn(self, budget: int) -> Iterator[None]:
        before = self._sums()
        self.search.start(self.brancher, self.resolver, self.policy, budget)
        yield from self.explore()
        if added := [now - then for now, then in zip(self._sums(), before)]:
            self._recent = [old * MEMORY / (MEMORY + added[0]) + new for old, new in zip(self._recent, added)]

    def merit(self) -> float:
        """A clause says no more than its branch did if it involves nearly all the levels, or lets none be skipped."""
        if not self.learning:
            return 1.0
        conflicts, lbds, depths, skips = self._recent
        worth = min(0.5 ** ((lbds / depths - EVEN_LBD) / HALVING), (skips / conflicts / EVEN_SKIPS) ** 2)
        return float(min(max(worth / 4, LEAST_MERIT), 1))


class Annotated(TreeSearch):
    """The modeller's search, with the modeller's restarts."""

    def __init__(self, components: Components, choice: Choice) -> None:
        if components.network.restarts and choice.arguments["restarts"] == "same":
            choice = choice._replace(arguments=choice.arguments | {"restarts": components.network.restarts})
        super().__init__(components, choice)

    @classmethod
    def applies(cls, components: Components) -> bool:
        return bool(components.network.decision and components.network.strategy)


class Probing(TreeSearch):
    """Short runs on random variables, all in one turn, before any other strategy's."""

    def __init__(self, components: Components, choice: Choice) -> None:
        super().__init__(components, choice)
        self.runs, cutoff = map(int, components.options.numbers("probing"))
        self.policy, self.freezes = Policy(repeat(cutoff)), components.options.freeze_weights
        self.brancher = components.brancher(choice, components.new_variable_order("random"))

    def is_ready(self) -> bool:
        return self.runs > 0

    def turn(self, budget: int) -> Iterator[None]:
        while self.runs and not self.search.finished:
            self.runs -= 1
            yield from super().turn(budget)
        if self.freezes and self.engine.weights is not None:
            self.engine.weights.frozen = True
