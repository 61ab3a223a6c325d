"""Two boxes do not overlap: along some axis, one ends before the other begins. On bounds."""

from collections.abc import Sequence

from cython import bint, cclass, cfunc, final
from cython.cimports.csprun.engine.domains import Domains
from cython.cimports.csprun.engine.native import Int
from cython.cimports.csprun.engine.propagators.base import Cost, Propagator


@final
@cclass
class Apart(Propagator):
    """The scope holds, for each axis, the origin and length of one box and then of the other.

    If `zero_ignored`, a box with a length of zero may lie anywhere.
    """

    zero_ignored: bint

    def __init__(self, domains: Domains, scope: Sequence[int], zero_ignored: bint) -> None:
        self.watch(domains, scope, Cost.CHEAP)
        self.zero_ignored = zero_ignored

    @cfunc
    def propagate(self, y: Int) -> bint:
        domains, scope = self.domains, self.scope
        way: Int = -1
        for i in range(0, self.arity, 2):
            if self.zero_ignored and domains.min(scope[i + 1]) <= 0 and domains.contains(scope[i + 1], 0):
                return True
            if domains.min(scope[i]) + domains.min(scope[i + 1]) <= domains.max(scope[i ^ 2]):
                if way >= 0:
                    return True
                way = i
        if way < 0:
            return False
        origin, length, following = scope[way], scope[way + 1], scope[way ^ 2]
        return (
            domains.at_least(following, domains.min(origin) + domains.min(length))
            and domains.at_most(origin, domains.max(following) - domains.min(length))
            and domains.at_most(length, domains.max(following) - domains.min(origin))
        )
