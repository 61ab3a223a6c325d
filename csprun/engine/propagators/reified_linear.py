"""A literal is true exactly if a weighted sum is at most, or equal to, a constant.

It reasons on bounds, and on the values of the last variable that is left.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from cython import bint, cclass, cfunc, final
from cython.cimports.csprun.engine.domains import Domains
from cython.cimports.csprun.engine.learning.reason import Reason
from cython.cimports.csprun.engine.native import HUGE, Int, Ints, absolute
from cython.cimports.csprun.engine.propagators.base import Cost, Propagator

from csprun.engine.propagators.linear import Linear

if TYPE_CHECKING:
    from csprun.engine.relaxation.rows import Rows


@final
@cclass
class ReifiedLinear(Propagator):
    """The literal is b = wanted. The terms' variables are distinct, no coefficient is 0, and no sum passes `reach`."""

    coefficients: Ints
    constant: Int
    equal: bint
    b: Int
    wanted: Int
    holding: Propagator
    failing: Propagator

    def __init__(
        self,
        domains: Domains,
        scope: Sequence[int],
        coefficients: Sequence[int],
        constant: Int,
        equal: bint,
        b: Int,
        wanted: Int,
        reach: Int,
    ) -> None:
        self.watch(domains, [*scope, b], Cost.CHEAP if len(scope) <= 4 else Cost.LINEAR)
        self.coefficients, self.constant, self.equal = domains.arena.copy_of(coefficients), constant, equal
        self.b, self.wanted = b, wanted
        if equal and domains.fixed(b) and domains.min(b) != wanted and not any([domains.is_interval(x) for x in scope]):
            self.wakes_at = 1
        self.holding = Linear(domains, scope, coefficients, constant if equal else -reach, constant)
        self.failing = None if equal else Linear(domains, scope, coefficients, constant + 1, reach)

    def linear_rows(self, lp: "Rows") -> None:
        """Where the literal does not ask for a bound, it gives way by as much as the sum can pass that."""
        terms = [lp.value(self.coefficients[i], self.scope[i]) for i in range(self.arity - 1)]
        least, most = lp.extremes(terms)
        lp.add(None, [*terms, lp.equals(most - self.constant, self.b, self.wanted)], most)
        low, value = (self.constant, self.wanted) if self.equal else (self.constant + 1, 1 - self.wanted)
        lp.add(least, [*terms, lp.equals(least - low, self.b, value)], None)

    @cfunc
    def _decide(self, truth: bint) -> bint:
        value: Int = self.wanted if truth else 1 - self.wanted
        return self.domains.at_least(self.b, value) and self.domains.at_most(self.b, value) and self.retire()

    @cfunc
    def propagate(self, y: Int) -> bint:
        now, scope, coefficients = self.domains.now, self.scope, self.coefficients
        known: bint = now[self.b].size == 1
        if known and (now[self.b].min == self.wanted or not self.equal):
            side: Propagator = self.holding if now[self.b].min == self.wanted else self.failing
            clock = self.domains.clock
            if not side.propagate(-1):
                return False
            return self.retire() if side.seen == HUGE else clock != self.domains.clock or self.settle()
        least: Int = 0
        most: Int = 0
        unfixed: Int = 0
        last: Int = 0
        for i in range(self.arity - 1):
            p, q = coefficients[i] * now[scope[i]].min, coefficients[i] * now[scope[i]].max
            least, most = least + min(p, q), most + max(p, q)
            if p != q:
                unfixed, last = unfixed + 1, i
        if least > self.constant or (self.equal and most < self.constant):
            return self._decide(False)
        if unfixed == 0 or (not self.equal and most <= self.constant):
            return self._decide(True)
        if not self.equal or unfixed > 1:
            return self.settle()
        x, step = scope[last], absolute(coefficients[last])
        value = (
            now[x].min + (self.constant - least) // step
            if coefficients[last] > 0
            else now[x].max - (self.constant - least) // step
        )
        if (self.constant - least) % step or not self.domains.contains(x, value):
            return self._decide(False)
        return (not known or self.domains.exclude(x, value)) and self.settle()

    @cfunc
    def explain(self, why: Reason) -> bint:
        if not (why.fixed(self.b) and why.bounds(self.b)):
            return False
        holds: bint = why.min(self.b) == self.wanted
        if holds and self.holding.explain(why):
            return True
        if not self.equal:
            return not holds and self.failing.explain(why)
        rest: Int = self.constant
        last: Int = -1
        for i in range(self.arity - 1):
            if why.fixed(self.scope[i]):
                rest -= self.coefficients[i] * why.min(self.scope[i])
                why.bounds(self.scope[i])
            elif last >= 0 or not holds:
                return False
            else:
                last = i
        if last < 0:
            return holds != (rest == 0)
        x, factor = self.scope[last], self.coefficients[last]
        return rest % factor != 0 or (not why.contains(x, rest // factor) and why.lacks(x, rest // factor))
