"""Two variables take the same index of equally long initial domains, as in y = x + k. Arc consistent."""

from cython import bint, cclass, cfunc, final
from cython.cimports.csprun.engine.domains import Domains
from cython.cimports.csprun.engine.native import Int
from cython.cimports.csprun.engine.propagators.base import Cost, Propagator


@final
@cclass
class SameIndex(Propagator):
    def __init__(self, domains: Domains, x: Int, y: Int) -> None:
        self.watch(domains, (x, y), Cost.CHEAP)

    @cfunc
    def propagate(self, y: Int) -> bint:
        domains, first, second = self.domains, self.scope[0], self.scope[1]
        return domains.keep(first, domains.bits(second)) and domains.keep(second, domains.bits(first)) and self.settle()
