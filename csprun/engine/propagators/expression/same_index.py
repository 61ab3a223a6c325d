"""Two variables take the same index of equally long initial domains, as in y = x + k. Arc consistent."""

from typing import TYPE_CHECKING

from cython import bint, cclass, cfunc, final
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.native import Int
from cython.cimports.csprun.engine.kernel.propagator import Cost, Propagator
from cython.cimports.csprun.engine.kernel.reason import Reason

from csprun.engine.kernel.inequalities import between

if TYPE_CHECKING:
    from csprun.engine.kernel.rows import Rows


@final
@cclass
class SameIndex(Propagator):
    def __init__(self, domains: Domains, x: Int, y: Int) -> None:
        self.watch(domains, (x, y), Cost.CHEAP)

    def implied_inequalities(self) -> list:
        domains, x, y = self.domains, self.scope[0], self.scope[1]
        offset = domains.value(x, 0) - domains.value(y, 0)
        for a in range(domains.capacity(x)):
            if domains.value(x, a) - domains.value(y, a) != offset:
                return []
        return between(offset, [(1, x), (-1, y)], offset)

    def linear_rows(self, lp: "Rows") -> None:
        lp.rising_function(self.scope[0], self.scope[1])

    @cfunc
    def propagate(self, y: Int) -> bint:
        domains, first, second = self.domains, self.scope[0], self.scope[1]
        return domains.keep(first, domains.bits(second)) and domains.keep(second, domains.bits(first)) and self.settle()

    @cfunc
    def explain(self, why: Reason) -> bint:
        if why.subject < 0:
            return False
        x, y = why.subject, self.scope[0] + self.scope[1] - why.subject
        first, last, end = why.supposed.first, why.supposed.last, self.domains.capacity(x) - 1
        if first < last and why.state(y).first > last:
            return why.between(y, last + 1, end) and why.between(x, 0, last)
        if first < last and why.state(y).last < first:
            return why.between(y, 0, first - 1) and why.between(x, first, end)
        for w in range(first >> 6, (last >> 6) + 1):
            if why.word(x, w) & why.word(y, w):
                return False
            why.lacks_word(y, w, why.word(x, w))
        return why.as_it_is(x)
