"""When a run ends, and the search restarts."""

from collections.abc import Iterator

from cython import bint, cclass, cfunc, final, void
from cython.cimports.csprun.engine.native import HUGE, Int
from cython.cimports.csprun.engine.state import Engine

from csprun.engine.heuristics.restarts import NEVER


@cclass
class Policy:
    """A run ends at the first backtrack, from its cutoff on, at which the policy agrees."""

    def __init__(self, cutoffs: Iterator[int]) -> None:
        self.cutoffs = cutoffs

    @cfunc
    def cutoff(self) -> Int:
        return next(self.cutoffs)

    @cfunc
    def agrees(self) -> bint:
        return True


@final
@cclass
class Cutoff:
    def __init__(self, engine: Engine, on_failures: bint) -> None:
        self.engine, self.on_failures = engine, on_failures

    @cfunc
    def start(self, policy: Policy, budget: Int) -> void:
        """A run that has no cutoff ends when it has spent the budget. No other may add more than half to the work."""
        cutoff: Int = policy.cutoff()
        self.policy, self.at = policy, self.count() + cutoff
        work: Int = self.engine.domains.pulse.done()
        self.deadline = HUGE if budget == NEVER else work + (budget if cutoff == NEVER else max(budget, work // 2))
