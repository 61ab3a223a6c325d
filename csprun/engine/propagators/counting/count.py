"""result = how many of the variables take a value from a set. Arc consistent."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from cython import address, bint, cast, cclass, cfunc, exceptval, final, pointer
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.native import Int, Ints, Words, has_bit, meet, set_bit
from cython.cimports.csprun.engine.kernel.propagator import Cost, Propagator
from cython.cimports.csprun.engine.kernel.reason import Reason

if TYPE_CHECKING:
    from csprun.engine.kernel.rows import Rows


@final
@cclass
class Count(Propagator):
    counted: pointer[Words]  # for each variable, the indexes whose value is in the set
    others: pointer[Words]
    order: Ints  # the first `open` are the variables that may go either way
    open: Int
    sure: Int

    def __init__(
        self, domains: Domains, variables: Sequence[int], indexes: Sequence[Sequence[int]], result: Int
    ) -> None:
        self.watch(domains, [*variables, result], Cost.LINEAR)
        self.sums_many = True
        self.counted = cast(pointer(Words), domains.arena.words(self.arity))
        self.others = cast(pointer(Words), domains.arena.words(self.arity))
        self.order, self.open, self.sure = domains.arena.copy_of(range(self.arity)), self.arity - 1, 0
        for i in range(self.arity - 1):
            words = domains.words(self.scope[i])
            self.counted[i], self.others[i] = domains.arena.words(words), domains.arena.words(words)
            for a in indexes[i]:
                set_bit(self.counted[i], a)
            for w in range(words):
                self.others[i][w] = ~self.counted[i][w]

    def linear_rows(self, lp: "Rows") -> None:
        *variables, result = self.watched()
        if lp.are_small(variables):
            terms = [lp.value(-1, result)]
            for i in range(self.arity - 1):
                counted = [a for a in range(self.domains.capacity(self.scope[i])) if has_bit(self.counted[i], a)]
                terms.append(lp.among(1, self.scope[i], counted))
            lp.add(0, terms, 0)

    @cfunc
    @exceptval(check=False)
    def _may(self, i: Int, indexes: pointer[Words]) -> bint:
        return meet(self.domains.bits(self.scope[i]), indexes[i], self.domains.words(self.scope[i]))

    @cfunc
    def propagate(self, y: Int) -> bint:
        domains, order, remaining, least = self.domains, self.order, self.open, self.sure
        for k in range(remaining - 1, -1, -1):
            counts: bint = self._may(order[k], self.counted)
            if not counts or not self._may(order[k], self.others):
                remaining, least = remaining - 1, least + counts
                order[k], order[remaining] = order[remaining], order[k]
        if remaining != self.open:
            domains.trail.set(address(self.open), remaining)
            domains.trail.set(address(self.sure), least)
        result, most = self.scope[self.arity - 1], least + remaining
        if not domains.confine(result, least, most):
            return False
        if domains.max(result) > least and domains.min(result) < most:
            return True
        forced = self.others if domains.max(result) == least else self.counted
        for k in range(remaining):
            if not domains.keep(self.scope[order[k]], forced[order[k]]):
                return False
        return True

    @cfunc
    @exceptval(check=False)
    def _is_kept_from(self, why: Reason, i: Int, indexes: pointer[Words]) -> bint:
        for w in range(self.domains.words(self.scope[i])):
            if why.word(self.scope[i], w) & indexes[i][w]:
                return False
        return True

    @cfunc
    def explain(self, why: Reason) -> bint:
        """More variables count than the result allows, or more do not."""
        n, result = self.arity - 1, self.scope[self.arity - 1]
        for too_many in range(2):
            barred = self.others if too_many else self.counted
            needed: Int = why.max(result) + 1 if too_many else n - why.min(result) + 1
            found: Int = 0
            for i in range(n):
                found += self._is_kept_from(why, i, barred)
            if found < needed:
                continue
            for i in range(n):
                if needed > 0 and self._is_kept_from(why, i, barred):
                    needed -= 1
                    for w in range(self.domains.words(self.scope[i])):
                        why.lacks_word(self.scope[i], w, barred[i][w])
            return why.at_most(result, why.max(result)) if too_many else why.at_least(result, why.min(result))
        return False
