"""Solves the linear relaxation after arc consistency, at the nodes where it is due."""

from typing import Any

from cython import address, bint, cast, cclass, cfunc, declare, exceptval, final
from cython.cimports.csprun.engine.consistency.arc import ArcConsistency
from cython.cimports.csprun.engine.native import Int
from cython.cimports.csprun.engine.propagators.backoff import Backoff, is_due, report
from cython.cimports.csprun.engine.propagators.base import Propagator
from cython.cimports.csprun.engine.state import Engine

from csprun.engine.translate.builder import Plan

MOST_WORK = declare(Int, 300_000_000)  # of one solve, outside a strategy's turn


@final
@cclass
class Relaxed(ArcConsistency):
    """It is due at every node of the turn that `solve_for` gives it. Once the search has done `since` work, it is due
    at the other nodes too, but backs off while it makes none fail.
    """

    engine: Engine
    inner: ArcConsistency
    plan: Any
    program: Any  # its module, and HiGHS, are imported when it is first due
    statement = declare(object, visibility="public")
    cuts: bint
    ends: list  # the bounds of each variable at the first consistent root
    since: Int
    until: Int
    backoff: Backoff
    failures = declare(Int, visibility="readonly")  # since `solve_for`

    def __init__(self, engine: Engine, plan: Plan, since: Int, cuts: bint) -> None:
        ArcConsistency.__init__(self, engine.propagation)
        self.engine, self.inner, self.plan, self.since = engine, engine.consistency, plan, since
        self.relaxes, self.backoff.most, self.cuts = True, 4096, cuts

    def solve_for(self, work: Int) -> None:
        self.until, self.failures = self.domains.pulse.done() + work, 0

    def has_relaxed(self) -> bool:
        return self.program is not None

    def _state(self) -> Any:
        from csprun.engine.relaxation.rows import Rows
        from csprun.engine.relaxation.stating import Statement

        statement = Statement(Rows(self.plan, self.propagation.propagators, self.ends), self.domains.pulse)
        if self.cuts:
            statement.add_cuts(self.domains.pulse)
        return statement

    @cfunc
    def root(self) -> bint:
        if not self.inner.root():
            return False
        self.ends = self.domains.ends()
        return self._tighten()

    @cfunc
    def propagate(self, x: Int) -> bint:
        return self.inner.propagate(x)

    @cfunc
    def enforce(self, x: Int) -> bint:
        return self.inner.enforce(x) and self._tighten()

    @cfunc
    @exceptval(-1, check=False)
    def _tighten(self) -> bint:
        work: Int = self.domains.pulse.done()
        self.engine.relaxation = None
        if not self.relaxes or not (work < self.until or (work >= self.since and is_due(address(self.backoff)))):
            return True
        if self.program is None:
            from csprun.engine.relaxation.program import LinearProgram

            self.statement = self.statement or self._state()
            self.relaxes = bool(self.statement.rows)
            if not self.relaxes:
                return True
            self.program = LinearProgram(self.domains, self.statement)
            cast(Propagator, self.program).constraint = self.plan.cost_constraint
            cast(Propagator, self.program).tally = self.propagation.tally_of("linear relaxation")
        self.program.allow(self.until - work if work < self.until else MOST_WORK)
        self.engine.relaxation = self.program
        if report(address(self.backoff), not self.propagation.call(self.program, -1)):
            self.failures += 1
            self.propagation.forget()
            return False
        return self.domains.queue.empty() or self.inner.enforce(-1)
