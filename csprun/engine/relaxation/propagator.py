"""The linear relaxation as a propagator: when it is solved, and with how much work."""

from cython import address, bint, cast, cclass, cfunc, declare, exceptval, final
from cython.cimports.csprun.engine.kernel.native import Int
from cython.cimports.csprun.engine.kernel.propagation import Propagation
from cython.cimports.csprun.engine.kernel.propagator import Cost, Propagator
from cython.cimports.csprun.engine.kernel.state import Relaxation
from cython.cimports.csprun.engine.propagators.backoff import Backoff, is_due, report

from csprun.engine.lower.plan import Plan

MOST_WORK = declare(Int, 300_000_000)  # of one solve, or of the cuts, outside a strategy's turn
MOST_SKIPPED = declare(Int, 4096)  # nodes in a row


@final
@cclass
class LinearRelaxation(Relaxation):
    """It is due at every node of the turn that `solve_for` gives it.

    Once the search has done `since` work, it is due at the other nodes too, but backs off while it makes none fail.
    Its rows are stated, and HiGHS is imported, when it is first due. A proof uses the search's `statement`.
    """

    propagation: Propagation
    plan: Plan
    cuts: bint
    ends: list  # the bounds of each variable at the first consistent root
    former: object
    since: Int
    until: Int
    backoff: Backoff
    statement = declare(object, visibility="readonly")
    program = declare(object, visibility="readonly")
    failures = declare(Int, visibility="readonly")  # since `solve_for`

    def __init__(self, propagation: Propagation, plan: Plan, since: Int, cuts: bint, statement: object = None) -> None:
        self.watch(propagation.domains, (), Cost.COSTLY)
        self.propagation = propagation
        self.plan = plan
        self.since = since
        self.cuts = cuts
        self.statement = statement
        self.backoff.most = MOST_SKIPPED

    def solve_for(self, work: Int) -> None:
        self.until = self.domains.pulse.done() + work
        self.failures = 0

    def may_have_rows(self) -> bool:
        return self.statement is None or bool(self.statement.rows)

    def _state(self) -> None:
        from csprun.engine.relaxation.collector import Collector
        from csprun.engine.relaxation.stating import Statement

        collector = Collector(self.plan, self.plan.cost, self.propagation.propagators, self.ends)
        self.statement = Statement(collector, self.domains.pulse)
        if self.domains.pulse.done() >= self.until:
            self.add_cuts(5 * MOST_WORK, None)

    def add_cuts(self, work: Int, best: int | None) -> None:
        """Once, if the options ask for them. `best` is the cost of a solution. The search must be at the root."""
        if self.cuts and self.statement is not None:
            self.cuts = False
            if self.statement.add_cuts(self.domains.pulse, work, best) and self.program is not None:
                self.former = self.program  # the trail has cells of it
                self._load()

    def _load(self) -> None:
        from csprun.engine.relaxation.program import LinearProgram

        self.program = LinearProgram(self.domains, self.statement)
        cast(Propagator, self.program).constraint = self.plan.cost_constraint
        cast(Propagator, self.program).tally = self.propagation.tallies.of("linear relaxation")

    @cfunc
    @exceptval(-1, check=False)
    def _is_due(self, work: Int) -> bint:
        return work < self.until or (work >= self.since and is_due(address(self.backoff)))

    @cfunc
    def propagate(self, y: Int) -> bint:
        work: Int = self.domains.pulse.done()
        self.solved = None
        if self.ends is None:
            self.ends = self.domains.ends()
        if not self._is_due(work):
            return True
        if self.program is None:
            if self.statement is None:
                self._state()
            if not self.statement.rows:
                return True
            self._load()
        self.program.allow(self.until - work if work < self.until else MOST_WORK)
        self.solved = self.program
        if report(address(self.backoff), not self.propagation.call(self.program, -1)):
            self.failures += 1
            self.propagation.forget()
            return False
        return True
