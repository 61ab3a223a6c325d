"""result = how many of the variables take a value from a set. Arc consistent."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from cython import address, bint, cast, cclass, cfunc, exceptval, final, inline, pointer, void
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.native import Int, Ints, Words, has_bit, meet, set_bit
from cython.cimports.csprun.engine.kernel.propagator import Cost, Propagator
from cython.cimports.csprun.engine.kernel.reason import Reason

if TYPE_CHECKING:
    from csprun.engine.kernel.rows import Rows


@final
@cclass
class Count(Propagator):
    """If it `listens`, it looks only at the variables that have changed."""

    counted: pointer[Words]  # for each variable, the indexes whose value is in the set
    others: pointer[Words]
    order: Ints  # the first `open` are the variables that may go either way
    place: Ints  # of each variable in that order
    open: Int
    sure: Int

    def __init__(
        self, domains: Domains, variables: Sequence[int], indexes: Sequence[Sequence[int]], result: Int, listens: bint
    ) -> None:
        self.watch(domains, [*variables, result], Cost.LINEAR)
        self.sums_many = True
        if listens:
            self.listens, self.work = True, 24
        self.counted = cast(pointer(Words), domains.arena.words(self.arity))
        self.others = cast(pointer(Words), domains.arena.words(self.arity))
        self.order, self.open, self.sure = domains.arena.copy_of(range(self.arity)), self.arity - 1, 0
        self.place = domains.arena.copy_of(range(self.arity))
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
    @inline
    @exceptval(-1, check=False)
    def _closes(self, i: Int) -> bint:
        """Whether variable i, which was open, has gone one way. If so, it leaves the open ones."""
        counts: bint = self._may(i, self.counted)
        if counts and self._may(i, self.others):
            return False
        trail, last = self.domains.trail, self.order[self.open - 1]
        self.order[self.place[i]], self.place[last] = last, self.place[i]
        self.order[self.open - 1], self.place[i] = i, self.open - 1
        trail.set(address(self.open), self.open - 1)
        if counts:
            trail.set(address(self.sure), self.sure + 1)
        return True

    @cfunc
    def _close_all(self) -> void:
        for k in range(self.open - 1, -1, -1):
            self._closes(self.order[k])

    @cfunc
    @exceptval(-1, check=False)
    def notice(self, i: Int) -> bint:
        self.domains.pulse.count(6)
        if i < 0:
            self._close_all()
        if i < 0 or i == self.arity - 1 or (self.place[i] < self.open and self._closes(i) and self._is_tight()):
            self.seen = -1  # even a change from before its last call is news
        return self.seen < 0

    @cfunc
    @exceptval(check=False)
    def _is_tight(self) -> bint:
        """Whether the result loses a bound, or leaves the open variables no choice."""
        result, most = self.domains.now + self.scope[self.arity - 1], self.sure + self.open
        return self.sure > result.min or self.sure == result.max or most < result.max or most == result.min

    @cfunc
    def propagate(self, y: Int) -> bint:
        if not self.listens:
            self._close_all()
        domains, result = self.domains, self.scope[self.arity - 1]
        least, most = self.sure, self.sure + self.open
        if not domains.confine(result, least, most):
            return False
        if domains.max(result) > least and domains.min(result) < most:
            return True
        forced = self.others if domains.max(result) == least else self.counted
        domains.pulse.count(4 * self.open * self.listens)
        for k in range(self.open):
            if not domains.keep(self.scope[self.order[k]], forced[self.order[k]]):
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
