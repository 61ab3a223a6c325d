"""load = the sizes of the items that are in one bin, added up. Bounds consistent on the load."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from cython import address, bint, cclass, cfunc, exceptval, final
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.native import Int, Ints
from cython.cimports.csprun.engine.kernel.propagator import Cost, Propagator
from cython.cimports.csprun.engine.kernel.reason import Reason

if TYPE_CHECKING:
    from csprun.engine.kernel.rows import Rows


@final
@cclass
class Load(Propagator):
    """The items are distinct bit sets that have the bin among their values. Their sizes are positive, and do not rise.

    `required` adds up the items that were noticed to be in the bin, and `possible` those and the `undecided` ones.
    """

    items: Int
    sizes: Ints
    bins: Ints  # for each item, the index of the bin in its domain
    undecided: Ints
    required: Int
    possible: Int

    def __init__(self, domains: Domains, items: Sequence[int], sizes: Sequence[int], bin_: Int, load: Int) -> None:
        self.watch(domains, [*items, load], Cost.LINEAR)
        self.listens = self.sums_many = True
        self.work = 24
        self.items = len(items)
        self.sizes = domains.arena.copy_of(sizes)
        self.bins = domains.arena.ints(self.items)
        self.undecided = domains.arena.ints(self.items)
        for i in range(self.items):
            self.bins[i] = domains.ceiling(self.scope[i], bin_)
            self.undecided[i] = True
            self.possible += self.sizes[i]

    def linear_rows(self, lp: "Rows") -> None:
        *items, load = self.watched()
        if lp.are_small(items):
            packed = [lp.among(self.sizes[i], self.scope[i], [self.bins[i]]) for i in range(self.items)]
            lp.add(0, [lp.value(-1, load), *packed], 0)

    @cfunc
    @exceptval(-1, check=False)
    def notice(self, i: Int) -> bint:
        domains = self.domains
        if i < self.items:
            if not self.undecided[i]:
                return False
            if not domains.has(self.scope[i], self.bins[i]):
                domains.trail.set(address(self.possible), self.possible - self.sizes[i])
            elif domains.fixed(self.scope[i]):
                domains.trail.set(address(self.required), self.required + self.sizes[i])
            else:
                return False
            domains.trail.set(self.undecided + i, False)
        self.seen = -1  # even a change from before its last call is news
        return True

    @cfunc
    def propagate(self, y: Int) -> bint:
        domains, load = self.domains, self.scope[self.items]
        if not domains.confine(load, self.required, self.possible):
            return False
        room = domains.max(load) - self.required
        surplus = self.possible - domains.min(load)
        i: Int = 0
        while i < self.items and self.sizes[i] > min(room, surplus):
            if self.undecided[i] and self.sizes[i] > room and not domains.remove(self.scope[i], self.bins[i]):
                return False
            is_needed: bint = self.undecided[i] and self.sizes[i] > surplus
            if is_needed and not domains.keep_range(self.scope[i], self.bins[i], self.bins[i]):
                return False
            i += 1
        domains.pulse.count(2 * i)
        return True

    @cfunc
    def explain(self, why: Reason) -> bint:
        """The items in the bin are more than its load can be, or those that can still go there are less."""
        load = self.scope[self.items]
        required: Int = 0
        possible: Int = 0
        for i in range(self.items):
            if why.has(self.scope[i], self.bins[i]):
                possible += self.sizes[i]
                required += self.sizes[i] * why.fixed(self.scope[i])
        self.domains.pulse.count(8 * self.items)
        if required > why.max(load):
            return why.at_most(load, why.max(load) + self._state_packed(why, required - why.max(load) - 1))
        if possible < why.min(load):
            return why.at_least(load, why.min(load) - self._state_barred(why, why.min(load) - possible - 1))
        return False

    @cfunc
    @exceptval(-1, check=False)
    def _state_packed(self, why: Reason, spare: Int) -> Int:
        """State the items that are in the bin, but for small ones that add up to at most `spare`. Return its rest."""
        for i in range(self.items - 1, -1, -1):
            x, a = self.scope[i], self.bins[i]
            if why.fixed(x) and why.has(x, a):
                if self.sizes[i] <= spare:
                    spare -= self.sizes[i]
                else:
                    why.between(x, a, a)
        return spare

    @cfunc
    @exceptval(-1, check=False)
    def _state_barred(self, why: Reason, spare: Int) -> Int:
        """The same for the items that have lost the bin."""
        for i in range(self.items - 1, -1, -1):
            x, a = self.scope[i], self.bins[i]
            if not why.has(x, a):
                if self.sizes[i] <= spare:
                    spare -= self.sizes[i]
                else:
                    why.lacks(x, self.domains.value(x, a))
        return spare
