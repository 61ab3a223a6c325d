"""Two lists differ somewhere. Arc consistent where no variable repeats."""

from collections.abc import Sequence

from cython import bint, cclass, cfunc, exceptval, final
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.native import HUGE, Int
from cython.cimports.csprun.engine.kernel.propagator import Cost, Propagator


@final
@cclass
class UnlikeLists(Propagator):
    """Two positions where the lists can still differ are remembered, so most calls look no further."""

    length: Int
    first: Int
    second: Int

    def __init__(self, domains: Domains, one: Sequence[int], other: Sequence[int]) -> None:
        self.watch(domains, [*one, *other], Cost.CHEAP)
        self.wakes_at = HUGE if any([domains.is_interval(x) for x in [*one, *other]]) else 1
        self.length, self.first, self.second = len(one), len(one) - 1, max(len(one) - 2, 0)

    @cfunc
    @exceptval(check=False)
    def _can_differ(self, i: Int) -> bint:
        p, q = self.domains.now + self.scope[i], self.domains.now + self.scope[self.length + i]
        return p.min != q.max or p.max != q.min

    @cfunc
    @exceptval(check=False)
    def _another(self, start: Int, taken: Int) -> Int:
        for step in range(self.length):
            i = start - step if step <= start else start - step + self.length
            if i != taken and self._can_differ(i):
                return i
        return -1

    @cfunc
    def propagate(self, y: Int) -> bint:
        domains, first = self.domains, self._another(self.first, -1)
        if first < 0:
            return False
        self.first, second = first, self._another(self.second, first)
        if second >= 0:
            self.second = second
            return True
        p, q = self.scope[first], self.scope[self.length + first]
        if domains.fixed(p):
            return domains.exclude(q, domains.min(p))
        return not domains.fixed(q) or domains.exclude(p, domains.min(q))
