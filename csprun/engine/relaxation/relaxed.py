"""When the relaxation is solved: at the root, and at each node of a *spell*, for which the search must first earn."""

from typing import Any

from cython import bint, cast, cclass, cfunc, double, exceptval, final, void
from cython.cimports.csprun.engine.consistency.arc import ArcConsistency
from cython.cimports.csprun.engine.native import Int
from cython.cimports.csprun.engine.propagators.base import Propagator
from cython.cimports.csprun.engine.state import Engine

HEAD_START = 3e8  # effort of the search before an adaptive relaxation is built
FIRST_SPELL = 3e8
LEAST_SHARE, MOST_SHARE = 1 / 32, 1.0  # effort for the spells, for each of the search's


@final
@cclass
class Relaxed(ArcConsistency):
    """Follows another consistency. `engine.relaxed` is set during a spell.

    A spell that finds a better solution earns the largest share. Any other earns by how many of its failures were the
    relaxation's.
    """

    engine: Engine
    inner: ArcConsistency
    plan: Any
    program: Any
    built: bint
    effort: Int
    solutions: Int  # these two as they were when the spell began
    failures: Int
    pruned: Int
    credit: double
    share: double
    allowance: double

    def __init__(self, engine: Engine, plan: Any, waits: bint) -> None:
        ArcConsistency.__init__(self, engine.propagation)
        self.engine, self.inner, self.plan = engine, engine.consistency, plan
        self.credit, self.share, self.allowance = -HEAD_START * (1 if plan.cost >= 0 else 2) if waits else 1, 1, 0

    def suggestion(self, x: int) -> int:
        return int(self.program.suggestion(x))

    @cfunc
    def root(self) -> bint:
        return self.inner.root() and self._tighten()

    @cfunc
    def propagate(self, x: Int) -> bint:
        return self.inner.propagate(x)

    @cfunc
    def enforce(self, x: Int) -> bint:
        return self.inner.enforce(x) and self._tighten()

    @cfunc
    @exceptval(-1, check=False)
    def _is_due(self) -> bint:
        """A spell begins at a root, or anywhere once it is long overdue."""
        engine = self.engine
        if engine.relaxed:
            return True
        effort = engine.effort()
        self.credit, self.effort = self.credit + self.share * (effort - self.effort), effort
        if self.credit <= 0 or (self.domains.depth and self.credit <= self.allowance + FIRST_SPELL):
            return False
        if not self.built:
            from csprun.engine.relaxation.program import relaxation_of

            self.built, self.program = True, relaxation_of(self.plan, self.domains)
        if self.program is None:
            self.share = self.credit = 0
            return False
        cast(Propagator, self.program).constraint = self.plan.cost_constraint
        self.allowance = max(FIRST_SPELL, self.share * effort / 4)
        self.credit, self.solutions, self.failures, self.pruned = 0, engine.solutions, engine.failures, 0
        engine.relaxed = True
        return True

    @cfunc
    @exceptval(-1, check=False)
    def _tighten(self) -> bint:
        if (not self.engine.relaxed and self.domains.depth and self.engine.nodes & 63) or not self._is_due():
            return True
        spent = self.program.effort
        self.program.allow(self.allowance + self.credit)
        consistent = self.propagation.call(self.program, -1)
        effort = self.engine.effort()
        self.credit -= self.program.effort - spent + (effort - self.effort)
        self.effort = effort
        self.pruned += not consistent
        if self.credit < -self.allowance / (1 if self.engine.bound is not None else 8):
            self._rest()
        if not consistent:
            self.propagation.forget()
        return consistent and (self.domains.queue.empty() or self.inner.enforce(-1))

    @cfunc
    def _rest(self) -> void:
        engine = self.engine
        engine.relaxed = False
        decisive = self.pruned / (engine.failures - self.failures + 10.0)
        earned = MOST_SHARE if engine.solutions > self.solutions else min(decisive, self.share) / 2
        self.share = max(earned, LEAST_SHARE)
