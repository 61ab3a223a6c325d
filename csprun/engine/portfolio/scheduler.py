"""Gives the strategies their turns."""

from collections.abc import Iterator, Mapping

from csprun.engine.heuristics.restarts import NEVER
from csprun.engine.kernel.state import Engine
from csprun.engine.portfolio.accounts import Accounts
from csprun.engine.portfolio.strategy import Strategy
from csprun.engine.portfolio.turns import Gain, Turns
from csprun.engine.search.runs import Search
from csprun.engine.shared import Shared, Solution

LEAST_BUDGET, BUDGET = 100_000_000, 1 / 16  # of a turn; the second is a part of the work so far
WORK_OF_TURN = 1000
MOST_DELAY = NEVER  # the tests lower it, to reach every strategy on a small network


class Portfolio:
    """A strategy earns its turns by better solutions, or by raising the bound at a pace that would close the gap."""

    def __init__(
        self, engine: Engine, search: Search, shared: Shared, strategies: Mapping[str, Strategy], is_single: bool
    ) -> None:
        """If it `is_single`, one strategy has no rival, and so no budget."""
        self.engine = engine
        self.search = search
        self.shared = shared
        self.strategies = strategies
        self.is_single = is_single
        self.accounts = Accounts(engine, shared, strategies)
        self._turns = Turns(strategies, bounds=2)
        self._latest_gain = 1  # in the objective

    def run(self) -> None:
        """Return when the question is settled."""
        for _ in self.steps():
            pass

    def solutions(self) -> Iterator[Solution]:
        """Each solution, soon after it is found. The search must be one that yields."""
        if self.shared.sign is None:
            return (Solution(self.engine.incumbent.values(), 0) for _ in self.steps() if self.search.is_paused)
        return self.shared.better_solutions(self.steps())

    def steps(self) -> Iterator[None]:
        """Search, and yield after each turn and wherever a run pauses."""
        pulse, shared = self.engine.pulse, self.shared
        while not self.search.finished:
            start, objective, bound = pulse.work, shared.objective, shared.proved
            name = self._turns.next(self._ready())
            strategy = self.strategies[name]
            self.accounts.begin_turn(name)
            strategy.turn(NEVER if self.is_single else max(LEAST_BUDGET, int(BUDGET * start)))
            while self.search.is_paused:
                yield
                self.search.explore(may_pause=True)
            work = pulse.work - start + WORK_OF_TURN
            self._turns.end(name, strategy.share * strategy.fitness(), work, self._gains(objective, bound))
            yield

    def _ready(self) -> list[str]:
        """A strategy waits for its delay, unless all do."""
        ready = [name for name, strategy in self.strategies.items() if strategy.is_ready()]
        work = self.engine.pulse.work
        return [name for name in ready if min(self.strategies[name].delay, MOST_DELAY) <= work] or ready

    def _gains(self, objective: int | None, bound: int | None) -> list[Gain]:
        """Since the objective and the bound had those values."""
        shared = self.shared
        if objective is None or bound is None or shared.objective is None or shared.proved is None:
            return []
        fall = abs(shared.objective - objective)
        self._latest_gain = fall or self._latest_gain
        gap = abs(shared.objective - shared.proved) + 1
        return [Gain(fall, self._latest_gain), Gain(abs(shared.proved - bound), gap)]
