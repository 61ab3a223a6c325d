"""The items that are not packed yet need no more bins than are left, by the bound L2 (Martello and Toth 1990)."""

from collections.abc import Sequence

from cython import bint, cclass, cfunc, exceptval, final
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.native import HUGE, Int, Ints
from cython.cimports.csprun.engine.kernel.propagator import Cost
from cython.cimports.csprun.engine.kernel.reason import Reason
from cython.cimports.csprun.engine.propagators.backoff import BackingOff
from cython.cimports.csprun.engine.propagators.scheduling.tasks import sort


@final
@cclass
class Packing(BackingOff):
    """The scope has the items, none of which has a negative size, and then each bin's capacity. It only fails.

    The bins that are left are those from `low` to `high`, between which the unpacked items lie. Each is taken to be as
    large as the roomiest, with one more piece in it for the room that it lacks (Shaw 2004; Dupuis et al. 2010).
    """

    items: Int
    bins: Int
    first_bin: Int
    sizes: Ints
    low: Int
    high: Int
    rooms: Ints
    pieces: Ints  # the size of each unpacked item, and then what each bin lacks; or else 0
    by_size: Ints

    def __init__(
        self,
        domains: Domains,
        items: Sequence[int],
        sizes: Sequence[int],
        capacities: Sequence[int],
        first_bin: Int,
        backs_off: bint,
    ) -> None:
        self.watch(domains, [*items, *capacities], Cost.COSTLY)
        self.items = len(items)
        self.bins = len(capacities)
        self.first_bin = first_bin
        self.sizes = domains.arena.copy_of(sizes)
        self.rooms = domains.arena.ints(self.bins)
        self.pieces = domains.arena.ints(self.arity)
        self.by_size = domains.arena.copy_of(range(self.arity))
        self.backoff.most = self.arity * backs_off
        self.work = 16

    @cfunc
    @exceptval(-1, check=False)
    def prune(self) -> bint:
        return self._may_fit(None)

    @cfunc
    @exceptval(-1, check=False)
    def _may_fit(self, why: Reason | None) -> bint:
        """In the current domains, or in those that `why` shows."""
        room = self._reduce(why)
        self.domains.pulse.spend(12 * self.arity + 2 * sort(self.by_size, self.pieces, self.arity))
        return self.low > self.high or room <= 0 or self._bound(room) <= self.high - self.low + 1

    @cfunc
    @exceptval(check=False)
    def _reduce(self, why: Reason | None) -> Int:
        """Find the bins that are left, and the pieces. Return the room of the roomiest."""
        now = self.domains.now
        self.low, self.high = HUGE, -HUGE
        for b in range(self.bins):
            capacity = self.scope[self.items + b]
            self.rooms[b] = now[capacity].max if why is None else why.max(capacity)
        for i in range(self.items):
            item = now + self.scope[i] if why is None else why.state(self.scope[i])
            first, last = item.min - self.first_bin, item.max - self.first_bin
            self.pieces[i] = self.sizes[i] * (first < last)
            if first < last:
                self.low, self.high = min(self.low, max(first, 0)), max(self.high, min(last, self.bins - 1))
            elif 0 <= first < self.bins:
                self.rooms[first] -= self.sizes[i]
        room: Int = 0
        for b in range(self.bins):
            room = max(room, self.rooms[b] * (self.low <= b <= self.high))
        for b in range(self.bins):
            self.pieces[self.items + b] = (room - max(self.rooms[b], 0)) * (self.low <= b <= self.high)
        return room

    @cfunc
    @exceptval(check=False)
    def _bound(self, room: Int) -> Int:
        """Each piece of over half the room needs a bin. For each k, the smaller ones of at least k go beside those that
        leave as much free, or else into further bins.
        """
        pieces, by_size = self.pieces, self.by_size
        small: Int = 0
        while small < self.arity and 2 * pieces[by_size[small]] <= room:
            small += 1
        further: Int = 0
        excess: Int = 0  # of the small pieces over the room that they can use
        large = small
        for place in range(small - 1, -1, -1):
            k = pieces[by_size[place]]
            excess += k
            while large < self.arity and room - pieces[by_size[large]] >= k:
                excess -= room - pieces[by_size[large]]
                large += 1
            further = max(further, (excess + room - 1) // room)
        return self.arity - small + further

    @cfunc
    def explain(self, why: Reason) -> bint:
        """Where each item is, and how large the bins are that are left."""
        if self._may_fit(why):
            return False
        for i in range(self.items):
            x = self.scope[i]
            if why.fixed(x):
                why.bounds(x)
            else:
                why.at_least(x, min(self.first_bin + self.low, why.min(x)))
                why.at_most(x, max(self.first_bin + self.high, why.max(x)))
        for b in range(self.low, self.high + 1):
            why.at_most(self.scope[self.items + b], why.max(self.scope[self.items + b]))
        return True
