"""result = how many of the variables take a value from a set. Arc consistent."""

from collections.abc import Sequence

from cython import bint, cast, cclass, cfunc, final, pointer
from cython.cimports.csprun.engine.domains import Domains
from cython.cimports.csprun.engine.native import (
    Int,
    Words,
    meet,
    set_bit,
)
from cython.cimports.csprun.engine.propagators.base import Cost, Propagator


@final
@cclass
class Count(Propagator):
    counted: pointer[Words]  # for each variable, the indexes whose value is in the set
    others: pointer[Words]

    def __init__(
        self, domains: Domains, variables: Sequence[int], indexes: Sequence[Sequence[int]], result: Int
    ) -> None:
        self.watch(domains, [*variables, result], Cost.LINEAR)
        self.counted = cast(pointer(Words), domains.arena.words(self.arity))
        self.others = cast(pointer(Words), domains.arena.words(self.arity))
        for i in range(self.arity - 1):
            words = domains.words(self.scope[i])
            self.counted[i], self.others[i] = domains.arena.words(words), domains.arena.words(words)
            for a in indexes[i]:
                set_bit(self.counted[i], a)
            for w in range(words):
                self.others[i][w] = ~self.counted[i][w]

    @cfunc
    def _may(self, i: Int, indexes: pointer[Words]) -> bint:
        return meet(self.domains.bits(self.scope[i]), indexes[i], self.domains.words(self.scope[i]))

    @cfunc
    def propagate(self, y: Int) -> bint:
        domains, n = self.domains, self.arity - 1
        result = self.scope[n]
        least: Int = n
        most: Int = 0
        for i in range(n):
            least -= self._may(i, self.others)
            most += self._may(i, self.counted)
        if not domains.confine(result, least, most):
            return False
        if least == most or (domains.max(result) > least and domains.min(result) < most):
            return True
        forced = self.others if domains.max(result) == least else self.counted
        for i in range(n):
            if self._may(i, self.counted) and self._may(i, self.others):
                domains.keep(self.scope[i], forced[i])
        return True
