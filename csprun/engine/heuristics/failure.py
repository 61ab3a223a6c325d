"""The failure-based variable orders (Li, Yin, Li 2021)."""

from cython import bint, cclass, cfunc, double, final, void
from cython.cimports.csprun.engine.heuristics.variable_order import VariableOrder
from cython.cimports.csprun.engine.kernel.events import Event
from cython.cimports.csprun.engine.kernel.native import Doubles, Int, Ints, Words
from cython.cimports.csprun.engine.kernel.state import Engine


@cclass
class FailureBased(VariableOrder):
    """Counts what happens to the decisions on each variable. `recent` brings in the factor A(x).

    With `own_only`, as in the authors' code, a decision that last conflict forced is not counted, and a
    failure is charged to the order's latest choice if no failure has been yet.
    """

    recent: bint
    own_only: bint
    picked: Int  # by `select`, for the coming decision
    charged: Int  # the variable that answers for the next failure
    assignments: Doubles
    failures: Doubles
    lengths: Doubles  # AFL
    last_failure: Ints
    length: Int

    def __init__(
        self, engine: Engine, recent: bint, failures: double = 0.5, assignments: double = 1, own_only: bint = False
    ) -> None:
        VariableOrder.__init__(self, engine)
        arena, n = self.domains.arena, self.domains.originals
        self.recent = self.fades = recent
        self.own_only, self.picked, self.charged = own_only, -1, -1
        self.assignments, self.failures, self.lengths = arena.doubles(n), arena.doubles(n), arena.doubles(n)
        self.last_failure = arena.ints(n)
        for x in range(n):
            self.failures[x], self.assignments[x] = failures, assignments
        self.is_local(None)
        self.length = 1
        engine.events.listen(self, Event.ASSIGNED)

    @cfunc
    def select(self, among: Words) -> Int:
        self.picked = VariableOrder.select(self, among)
        return self.picked

    @cfunc
    @final
    def counts(self, x: Int) -> bint:
        return x == self.picked or not self.own_only

    @cfunc
    def assigned(self, x: Int, a: Int, consistent: bint) -> void:
        if self.counts(x):
            self.assignments[x] += 1
            self.charged, self.picked = x, -1
            self.rescore(x)
        if not consistent and self.charged >= 0:
            y, self.charged = self.charged, -1
            self.failures[y] += 1
            self.lengths[y] += 1.0 / self.length
            self.last_failure[y] = self.engine.failures
            self.rescore(y)

    @cfunc
    @final
    def recency(self, x: Int) -> double:
        return 1.0 / (self.engine.failures - self.last_failure[x] + 1)


@final
@cclass
class FailureRate(FailureBased):
    """FRB and FRBA: failures per assignment, plus A(x), over domain size."""

    @cfunc
    def score(self, x: Int) -> double:
        return (self.failures[x] / self.assignments[x] + (self.recency(x) if self.recent else 0)) / self.domains.size(x)


@final
@cclass
class FailureLength(FailureBased):
    """FLB and FLBA: the sum of 1 / length over the failures, times A(x), over domain size."""

    def __init__(self, engine: Engine, recent: bint, own_only: bint = False) -> None:
        FailureBased.__init__(self, engine, recent, own_only=own_only)
        engine.events.listen(self, Event.DECIDING)

    @cfunc
    def deciding(self, x: Int, a: Int) -> void:
        if self.counts(x):
            self.future.update()
            self.length = 1 + self.domains.originals - self.future.count

    @cfunc
    def score(self, x: Int) -> double:
        return self.lengths[x] * (self.recency(x) if self.recent else 1) / self.domains.size(x)
