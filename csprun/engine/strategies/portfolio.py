"""Gives the next turn to one strategy, by one rule."""

from collections import Counter
from collections.abc import Iterator, Sequence

from csprun.engine.components import Components
from csprun.engine.heuristics.restarts import NEVER
from csprun.engine.strategies.base import Strategy

LEAST_MERIT = 1 / 32
LEAST_BUDGET = 300_000_000
MOST_DELAY = NEVER  # the tests lower it, to reach every strategy on a small network


class Member:
    """A strategy with its account. `clock` is its work, with each turn divided by the weight that it then had."""

    def __init__(self, name: str, strategy: Strategy, share: float, delay: float) -> None:
        self.name, self.strategy, self.share, self.delay = name, strategy, share, min(delay, MOST_DELAY)
        self.clock, self.improved_at = 0.0, 0
        self.totals = Counter[str]()

    def weight(self, work: int) -> float:
        return self.share * max(self.strategy.merit(), (self.improved_at / (work + 1)) ** 2, LEAST_MERIT)


class Portfolio:
    """Weighted fair queueing: the turn goes to the earliest clock, so that work is shared in proportion to weight.

    A weight is a fixed share times a merit. A better solution raises the merit to 1, and that fades as work goes on.
    """

    def __init__(self, components: Components, members: Sequence[Member]) -> None:
        self.engine, self.search, self.pulse = components.engine, components.search, components.pulse
        self.members, self.is_single = members, len(members) - (components.options.probing != "none") == 1
        self._playing, self._counted = members[0], self._counters()
        self._objective, self._proved = self.engine.incumbent.objective, self.engine.incumbent.proved

    def run(self) -> None:
        """Return when the question is settled."""
        for _ in self._turns():
            pass

    def solutions(self) -> Iterator[list[int]]:
        """Each one that is wanted, as it is found."""
        self.search.pauses = self.engine.incumbent.keeps_latest = True
        return (self.engine.incumbent.values() for _ in self._turns())

    def _turns(self) -> Iterator[None]:
        now = 0.0
        while not self.search.finished:
            start, solutions = self.pulse.work, self.engine.solutions
            waiting = [each for each in self.members if not each.strategy.is_ready()]  # they will start at full merit
            ready = [each for each in self.members if each not in waiting]
            ready = [each for each in ready if each.delay <= start] or ready
            member = self._playing = min(ready, key=lambda each: each.clock)
            now = max(member.clock, now)  # one that has waited has saved nothing up
            member.totals["turns"] += 1
            budget = (
                NEVER if self.is_single else max(LEAST_BUDGET, int(member.weight(start) / member.share * start / 4))
            )
            yield from member.strategy.turn(budget)
            self.settle_account()
            for each in [*waiting, *[member] * (self.engine.solutions > solutions)]:
                each.improved_at = self.pulse.work
            member.clock = now + (self.pulse.work - start + 1000) / member.weight(self.pulse.work)

    def _counters(self) -> dict[str, int]:
        engine = self.engine
        return {
            "work": self.pulse.work,
            "nodes": engine.nodes,
            "conflicts": engine.failures,
            "solutions": engine.solutions,
        }

    def settle_account(self) -> None:
        """Credit the member that is playing with all that has happened since the last time."""
        totals, counters, incumbent = self._playing.totals, self._counters(), self.engine.incumbent
        totals.update({name: count - self._counted[name] for name, count in counters.items()})
        totals["objective_gain"] += 0 if self._objective is None else abs(incumbent.objective - self._objective)
        totals["bound_gain"] += 0 if self._proved is None else abs(incumbent.proved - self._proved)
        self._counted, self._objective, self._proved = counters, incumbent.objective, incumbent.proved
