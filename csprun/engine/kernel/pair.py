"""A bit matrix that is only one of its constraint's propagators, such as the link of a helper to a variable."""

from collections.abc import Sequence

from cython import NULL, bint, cclass, cfunc, final
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.matrix import Matrix
from cython.cimports.csprun.engine.kernel.native import Int, clear, unite
from cython.cimports.csprun.engine.kernel.propagator import Cost, Propagator


@final
@cclass
class Pair(Propagator):
    """The search revises it as two arcs, among the other matrices. `propagate` serves a constraint run alone."""

    def __init__(self, domains: Domains, scope: Sequence[int], matrix: Matrix) -> None:
        self.watch(domains, scope, Cost.CHEAP)
        self.matrix, self.supported = matrix, NULL

    @cfunc
    def propagate(self, y: Int) -> bint:
        domains = self.domains
        if self.supported == NULL:
            self.supported = domains.arena.words(max(domains.words(self.scope[0]), domains.words(self.scope[1])))
        for i in range(2):
            side, x = self.matrix.sides[i], self.scope[i]
            clear(self.supported, side.words)
            a = domains.first(x)
            while a >= 0:
                unite(self.supported, side.rows + a * side.words, side.words)
                a = domains.next(x, a)
            if not domains.keep(self.scope[1 - i], self.supported):
                return False
        return True
