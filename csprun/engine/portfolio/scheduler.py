"""Gives the next turn to one strategy, by one rule."""

from collections.abc import Iterator, Mapping, Sequence

from csprun.engine.heuristics.restarts import NEVER
from csprun.engine.kernel.state import Engine
from csprun.engine.portfolio.accounts import Accounts
from csprun.engine.portfolio.strategy import Strategy
from csprun.engine.search.runs import Search
from csprun.engine.shared import Shared

LEAST_MERIT = 1 / 32
LEAST_BUDGET = 300_000_000
MOST_DELAY = NEVER  # the tests lower it, to reach every strategy on a small network


class Portfolio:
    """Weighted fair queueing: each turn adds its work over its weight to a clock, and the earliest clock goes next.

    A weight is a fixed share times a merit. A better solution raises the merit to 1, and that fades as work goes on.
    """

    def __init__(
        self, engine: Engine, search: Search, shared: Shared, strategies: Mapping[str, Strategy], is_single: bool
    ) -> None:
        """If it `is_single`, one strategy has no rival, and so no budget."""
        self.engine = engine
        self.search = search
        self.strategies = strategies
        self.is_single = is_single
        self.accounts = Accounts(engine, shared, strategies)
        self._clocks = dict.fromkeys(strategies, 0.0)
        self._improved_at = dict.fromkeys(strategies, 0)

    def run(self) -> None:
        """Return when the question is settled."""
        for _ in self._turns():
            pass

    def solutions(self) -> Iterator[Sequence[int]]:
        """Each solution as it is found, if the search yields."""
        return (self.engine.incumbent.values() for _ in self._turns())

    def _merit(self, name: str) -> float:
        recency: float = self._improved_at[name] / (self.engine.pulse.work + 1)
        return max(self.strategies[name].merit, recency**2, LEAST_MERIT)

    def _turns(self) -> Iterator[None]:
        strategies, pulse, now = self.strategies, self.engine.pulse, 0.0
        while not self.search.finished:
            start, solutions = pulse.work, self.engine.solutions
            ready = [name for name in strategies if strategies[name].is_ready()]
            due = [name for name in ready if min(strategies[name].delay, MOST_DELAY) <= start]
            name = min(due or ready, key=self._clocks.__getitem__)
            now = max(self._clocks[name], now)  # one that has waited has saved nothing up
            self.accounts.begin_turn(name)
            budget = max(LEAST_BUDGET, int(self._merit(name) * start / 4))
            yield from strategies[name].turn(NEVER if self.is_single else budget)
            for each in strategies:  # one that is not ready will start at full merit
                if each not in ready or (each == name and self.engine.solutions > solutions):
                    self._improved_at[each] = pulse.work
            self._clocks[name] = now + (pulse.work - start + 1000) / (strategies[name].share * self._merit(name))
