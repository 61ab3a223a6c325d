"""A literal is true exactly if one of some others is. Arc consistent."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from cython import bint, cclass, cfunc, final
from cython.cimports.csprun.engine.domains import Domains
from cython.cimports.csprun.engine.learning.reason import Reason
from cython.cimports.csprun.engine.native import Int, Ints
from cython.cimports.csprun.engine.propagators.base import Cost, Propagator

if TYPE_CHECKING:
    from csprun.engine.relaxation.rows import Rows


@final
@cclass
class Clause(Propagator):
    """A literal is a 0/1 variable with the value that makes it true. The first is the result."""

    wanted: Ints
    witness: Int  # a literal that was true when last seen

    def __init__(self, domains: Domains, scope: Sequence[int], wanted: Sequence[int]) -> None:
        self.watch(domains, scope, Cost.CHEAP if len(scope) <= 16 else Cost.LINEAR)
        self.wanted, self.witness = domains.arena.copy_of(wanted), 1

    def linear_rows(self, lp: "Rows") -> None:
        result, literals = self.scope[0], [(self.scope[i], self.wanted[i]) for i in range(1, self.arity)]
        lp.add(0, [*[lp.equals(1, x, value) for x, value in literals], lp.equals(-1, result, self.wanted[0])], None)
        if lp.domains[result].size > 1 or lp.domains[result].min != self.wanted[0]:
            for x, value in literals:
                lp.add(0, [lp.equals(1, result, self.wanted[0]), lp.equals(-1, x, value)], None)

    @cfunc
    def _make(self, i: Int, truth: bint) -> bint:
        value: Int = self.wanted[i] if truth else 1 - self.wanted[i]
        return self.domains.at_least(self.scope[i], value) and self.domains.at_most(self.scope[i], value)

    @cfunc
    def propagate(self, y: Int) -> bint:
        now, scope, wanted = self.domains.now, self.scope, self.wanted
        if now[scope[self.witness]].size == 1 and now[scope[self.witness]].min == wanted[self.witness]:
            return self._make(0, True) and self.retire()
        undecided: Int = 0
        last: Int = 0
        for i in range(1, self.arity):
            if now[scope[i]].size > 1:
                undecided, last = undecided + 1, i
            elif now[scope[i]].min == wanted[i]:
                self.witness = i
                return self._make(0, True) and self.retire()
        if undecided == 0:
            return self._make(0, False) and self.settle()
        if now[scope[0]].size > 1:
            return self.settle()
        if now[scope[0]].min == wanted[0]:
            return self.settle() if undecided > 1 else self._make(last, True) and self.retire()
        for i in range(1, self.arity):
            if not self._make(i, False):
                return False
        return self.retire()

    @cfunc
    def explain(self, why: Reason) -> bint:
        scope, wanted = self.scope, self.wanted
        if not (why.fixed(scope[0]) and why.bounds(scope[0])):
            return False
        promised: bint = why.min(scope[0]) == wanted[0]
        for i in range(1, self.arity):
            if not promised and why.fixed(scope[i]) and why.min(scope[i]) == wanted[i]:
                return why.bounds(scope[i])
            if promised and (why.contains(scope[i], wanted[i]) or not why.lacks(scope[i], wanted[i])):
                return False
        return promised
