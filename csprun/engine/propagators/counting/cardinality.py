"""Each of some distinct values is taken by as many variables as its count says. Arc consistent on each value."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from cython import address, bint, cast, cclass, cfunc, final, pointer, void
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.native import Int, Ints, ctz, lowest
from cython.cimports.csprun.engine.kernel.propagator import Cost, Propagator
from cython.cimports.csprun.engine.kernel.reason import Reason

if TYPE_CHECKING:
    from csprun.engine.kernel.rows import Rows


@final
@cclass
class Cardinality(Propagator):
    """A value that is not counted has the position after the last."""

    variables: Int
    values: Int
    positions: pointer[Ints]  # for each variable, the position of each of its values
    order: Ints  # the first `open` are the variables that `taken` does not count yet
    open: Int
    taken: Ints
    offered: Ints

    def __init__(
        self, domains: Domains, variables: Sequence[int], positions: Sequence[Sequence[int]], counts: Sequence[int]
    ) -> None:
        self.watch(domains, [*variables, *counts], Cost.COSTLY)
        self.sums_many = True
        arena = domains.arena
        self.variables = self.open = len(variables)
        self.values = len(counts)
        self.positions = cast(pointer(Ints), arena.words(self.variables))
        for i in range(self.variables):
            self.positions[i] = (
                self.positions[i - 1] if i and positions[i] is positions[i - 1] else arena.copy_of(positions[i])
            )
        self.order = arena.copy_of(range(self.variables))
        self.taken, self.offered = arena.ints(self.values + 1), arena.ints(self.values + 1)

    def linear_rows(self, lp: "Rows") -> None:
        if not lp.are_small(self.watched()[: self.variables]):
            return
        takers = [[lp.value(-1, x)] for x in self.watched()[self.variables :]]
        for i in range(self.variables):
            for a in range(self.domains.capacity(self.scope[i])):
                if self.positions[i][a] < self.values:
                    takers[self.positions[i][a]].append(lp.among(1, self.scope[i], [a]))
        for terms in takers:
            lp.add(0, terms, 0)

    @cfunc
    def _tally(self) -> void:
        domains, order, remaining, offered = self.domains, self.order, self.open, self.offered
        for v in range(self.values):
            offered[v] = 0
        for k in range(remaining - 1, -1, -1):
            x, positions = self.scope[order[k]], self.positions[order[k]]
            if domains.fixed(x):
                remaining -= 1
                order[k], order[remaining] = order[remaining], order[k]
                taken = self.taken + positions[domains.first(x)]
                domains.trail.set(taken, taken[0] + 1)
                continue
            for w in range(domains.words(x)):
                rest = domains.bits(x)[w]
                while rest:
                    offered[positions[64 * w + ctz(rest)]] += 1
                    rest &= rest - 1
        if remaining != self.open:
            domains.trail.set(address(self.open), remaining)

    @cfunc
    def propagate(self, y: Int) -> bint:
        domains, counts, taken, offered = self.domains, self.scope + self.variables, self.taken, self.offered
        self._tally()
        tight: bint = False
        for v in range(self.values):
            if not domains.confine(counts[v], taken[v], taken[v] + offered[v]):
                return False
            tight |= offered[v] > 0 and (
                domains.max(counts[v]) == taken[v] or domains.min(counts[v]) == taken[v] + offered[v]
            )
        if tight:
            for k in range(self.open):
                x, positions = self.scope[self.order[k]], self.positions[self.order[k]]
                a = domains.first(x)
                while a >= 0:
                    v = positions[a]
                    if v < self.values and domains.max(counts[v]) == taken[v] and not domains.remove(x, a):
                        return False
                    if (
                        v < self.values
                        and domains.min(counts[v]) == taken[v] + offered[v]
                        and not domains.keep_range(x, a, a)
                    ):
                        return False
                    a = domains.next(x, a)
        return True

    @cfunc
    def explain(self, why: Reason) -> bint:
        """Some value is taken more often than its count allows, or is offered less often than it needs."""
        counts = self.scope + self.variables
        taken = cast(Ints, why.scratch(2 * self.values + 2))
        offered = taken + self.values + 1
        for i in range(self.variables):
            x, positions = self.scope[i], self.positions[i]
            taken[positions[why.first(x)]] += why.fixed(x)
            for w in range(self.domains.words(x)):
                rest = why.word(x, w)
                while rest:
                    offered[positions[64 * w + ctz(rest)]] += 1
                    rest &= rest - 1
        for v in range(self.values):
            least, most = why.min(counts[v]), why.max(counts[v])
            if taken[v] > most:
                return why.at_most(counts[v], most) and self._state_takers(why, v, most + 1)
            if offered[v] < least:
                return why.at_least(counts[v], offered[v] + 1) and self._state_refusers(why, v)
        return False

    @cfunc
    def _state_takers(self, why: Reason, v: Int, needed: Int) -> bint:
        for i in range(self.variables):
            x = self.scope[i]
            if needed > 0 and why.fixed(x) and self.positions[i][why.first(x)] == v:
                needed -= why.bounds(x)
        return True

    @cfunc
    def _state_refusers(self, why: Reason, v: Int) -> bint:
        for i in range(self.variables):
            x = self.scope[i]
            for w in range(self.domains.words(x)):
                rest = why.root_word(x, w) & ~why.word(x, w)
                while rest:
                    if self.positions[i][64 * w + ctz(rest)] == v:
                        why.lacks_word(x, w, lowest(rest))
                    rest &= rest - 1
        return True
