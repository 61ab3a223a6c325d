"""A literal is true exactly if one of some others is. Arc consistent."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from cython import bint, cclass, cfunc, exceptval, final
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.native import HUGE, Int, Ints
from cython.cimports.csprun.engine.kernel.propagator import Cost, Propagator
from cython.cimports.csprun.engine.kernel.reason import Reason

if TYPE_CHECKING:
    from csprun.engine.kernel.rows import Rows


@final
@cclass
class Clause(Propagator):
    """A literal is a 0/1 variable with the value that makes it true. The first is the result."""

    wanted: Ints
    witness: Int  # a literal that was true when last seen
    watches: Int[2]  # two that were undecided

    def __init__(self, domains: Domains, scope: Sequence[int], wanted: Sequence[int]) -> None:
        self.watch(domains, scope, Cost.CHEAP if len(scope) <= 16 else Cost.LINEAR)
        self.wanted, self.witness = domains.arena.copy_of(wanted), 1
        self.can_listen, self.watches = len(scope) > 4, [1, len(scope) - 1]

    @cfunc
    @exceptval(-1, check=False)
    def notice(self, i: Int) -> bint:
        """A literal that has become false changes nothing while two others are undecided."""
        now, scope = self.domains.now, self.scope
        if self.seen == HUGE:
            return False
        if i <= 0 or now[scope[i]].min == self.wanted[i] or self.seen < 0:
            return True
        for side in range(2):
            k = start = self.watches[side]
            while now[scope[k]].size == 1 or k == self.watches[1 - side]:
                k = k + 1 if k + 1 < self.arity else 1
                self.domains.pulse.count(2)
                if k == start:
                    return True
            self.watches[side] = k
        return False

    def inequalities(self) -> list | None:
        """The number of true literals is at least 1, or else at most 0."""
        if self.can_listen:
            return None
        terms = [(2 * self.wanted[i] - 1, self.scope[i]) for i in range(1, self.arity)]
        negative, result, wanted = [factor for factor, _ in terms].count(-1), self.scope[0], self.wanted[0]
        return [(result, wanted, [(-f, x) for f, x in terms], negative - 1), (result, 1 - wanted, terms, -negative)]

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
