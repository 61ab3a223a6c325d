"""result = the maximum of the variables, or their minimum. Bounds consistent."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from cython import bint, cclass, cfunc, exceptval, final
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.native import HUGE, Int
from cython.cimports.csprun.engine.kernel.propagator import Cost, Propagator
from cython.cimports.csprun.engine.kernel.reason import Reason

from csprun.engine.kernel.inequalities import ALWAYS

if TYPE_CHECKING:
    from csprun.engine.kernel.rows import Rows


@final
@cclass
class Extremum(Propagator):
    """Written for the maximum. A minimum is the maximum of the negated values."""

    largest: bint

    def __init__(self, domains: Domains, variables: Sequence[int], result: Int, largest: bint) -> None:
        self.watch(domains, [*variables, result], Cost.LINEAR)
        self.largest = largest

    def implied_inequalities(self) -> list:
        *variables, result = self.watched()
        sign: Int = 1 if self.largest else -1
        return [(ALWAYS, 0, [(sign, x), (-sign, result)], 0) for x in variables]

    def linear_rows(self, lp: "Rows") -> None:
        *variables, result = self.watched()
        sign: Int = 1 if self.largest else -1
        for x in variables:
            lp.add(0, [lp.value(sign, result), lp.value(-sign, x)], None)

    @cfunc
    @exceptval(check=False)
    def _low(self, x: Int) -> Int:
        return self.domains.min(x) if self.largest else -self.domains.max(x)

    @cfunc
    @exceptval(check=False)
    def _high(self, x: Int) -> Int:
        return self.domains.max(x) if self.largest else -self.domains.min(x)

    @cfunc
    def _confine(self, x: Int, low: Int, high: Int) -> bint:
        return self.domains.confine(x, low, high) if self.largest else self.domains.confine(x, -high, -low)

    @cfunc
    def propagate(self, y: Int) -> bint:
        n = self.arity - 1
        result = self.scope[n]
        low, high = -HUGE, -HUGE
        for i in range(n):
            low, high = max(low, self._low(self.scope[i])), max(high, self._high(self.scope[i]))
        if not self._confine(result, low, high):
            return False
        low, high = self._low(result), self._high(result)
        reaching: Int = 0
        last = self.scope[0]
        for i in range(n):
            x = self.scope[i]
            if self._high(x) > high and not self._confine(x, -HUGE, high):
                return False
            if self._high(x) >= low:
                reaching, last = reaching + 1, x
        return reaching > 1 or self._confine(last, low, high)

    @cfunc
    def _beyond(self, why: Reason, x: Int, value: Int, upward: bint) -> bint:
        """Whether x is at least, or at most, the value, with the signs of a maximum. If so, state it."""
        value = value if self.largest else -value
        if upward == self.largest:
            return why.min(x) >= value and why.at_least(x, value)
        return why.max(x) <= value and why.at_most(x, value)

    @cfunc
    def explain(self, why: Reason) -> bint:
        """One variable is above the result, or all are below it."""
        n = self.arity - 1
        result = self.scope[n]
        low: Int = why.min(result) if self.largest else -why.max(result)
        high: Int = why.max(result) if self.largest else -why.min(result)
        for i in range(n):
            if self._beyond(why, self.scope[i], high + 1, True):
                return self._beyond(why, result, high, False)
        for i in range(n):
            if not self._beyond(why, self.scope[i], low - 1, False):
                return False
        return self._beyond(why, result, low, True)
