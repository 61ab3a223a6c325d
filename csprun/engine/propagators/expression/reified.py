"""b is 1 if a constraint holds, and 0 if it does not. The constraint may be of any kind."""

from collections.abc import Sequence

from cython import bint, cclass, cfunc, final
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.native import Int
from cython.cimports.csprun.engine.kernel.propagator import Cost, Propagator
from cython.cimports.csprun.engine.kernel.reason import Reason


@final
@cclass
class Reified(Propagator):
    """Owns the propagators of the constraint, and those of its negation where that has any.

    Once b is known, the side that it names filters as usual. Until then both are only tried, and one that fails
    decides b. So does a constraint that survives with all its variables fixed.
    """

    b: Int
    holding: list
    failing: list

    def __init__(self, domains: Domains, b: Int, scope: Sequence[int], holding: Sequence, failing: Sequence) -> None:
        self.watch(domains, [b, *scope], Cost.COSTLY)
        self.b = b
        self.holding = [kind(domains, *arguments) for kind, arguments in holding]
        self.failing = [kind(domains, *arguments) for kind, arguments in failing]

    def never_back_off(self) -> None:
        for propagator in self.holding + self.failing:
            propagator.never_back_off()

    @cfunc
    def propagate(self, y: Int) -> bint:
        domains, b = self.domains, self.b
        if domains.min(b) == 1:
            return self._enforce(self.holding) and self.settle()
        if not self._possible(self.holding):
            return domains.at_most(b, 0) and self.settle()
        if self._all_fixed():
            return domains.at_least(b, 1) and self.settle()
        if domains.max(b) == 0:
            return self._enforce(self.failing)
        return self.settle() if self._possible(self.failing) else domains.at_least(b, 1)

    @cfunc
    def _all_fixed(self) -> bint:
        for i in range(1, self.arity):
            if self.scope[i] < self.domains.originals and not self.domains.fixed(self.scope[i]):
                return False
        return True

    @cfunc
    def _enforce(self, side: list) -> bint:
        propagator: Propagator
        clock: Int = -1
        while clock != self.domains.clock:
            clock = self.domains.clock
            for propagator in side:
                self.domains.pulse.spend(propagator.work)
                if not propagator.propagate(-1):
                    return self.domains.fail(self.domains.wiped if self.domains.wiped < self.domains.originals else -1)
        return True

    @cfunc
    def _possible(self, side: list) -> bint:
        """Enforce it, and take all of that back."""
        level, tail, clock = self.domains.mark(), self.domains.queue.tail, self.domains.clock
        consistent = self._enforce(side)
        self.domains.restore(level)
        self.domains.queue.truncate(tail)
        self.domains.wiped, self.domains.clock = -1, clock
        return consistent

    @cfunc
    def explain(self, why: Reason) -> bint:
        """One propagator of the side that b names may see the failure alone, and without a helper."""
        propagator: Propagator
        if why.fixed(self.b) and (why.subject == self.b or why.subject < self.domains.originals):
            for propagator in self.holding if why.min(self.b) else self.failing:
                if self._is_explained_by(propagator, why):
                    return why.bounds(self.b)
        return False

    @cfunc
    def _is_explained_by(self, propagator: Propagator, why: Reason) -> bint:
        """It takes a subject for one of its own variables, so it is shown no other."""
        subject, count = why.subject, why.count
        why.subject = -1
        for i in range(propagator.arity):
            if propagator.scope[i] == subject:
                why.subject = subject
        explained: bint = propagator.explain(why)
        for k in range(count, why.count):
            explained &= why.facts[k].x < self.domains.originals
        why.subject, why.count = subject, why.count if explained else count
        return explained

    @cfunc
    def describe(self, why: Reason) -> bint:
        """Its own helpers follow from the rest, and no clause may narrow them: they are free while they are unused."""
        for i in range(self.arity):
            if i == 0 or self.scope[i] < self.domains.originals:
                why.as_it_is(self.scope[i])
        return True
