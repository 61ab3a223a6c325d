"""The set of future variables."""

import cython
from cython import address, bint, cast, cclass, cfunc, declare, exceptval, final
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.native import Int, bit, ctz, fill, popcount, words_for
from cython.cimports.csprun.engine.kernel.queue import Queue

FEW_WORDS = declare(Int, 16)


@final
@cclass
class Future:
    """Brought up to date only by `update`, so a node that fails never pays for it."""

    def __init__(self, domains: Domains, branch_on_singletons: bint) -> None:
        self.domains = domains
        self.singletons_count = branch_on_singletons
        self.count = domains.originals
        self.words = words_for(self.count)
        self.members = domains.arena.words(self.words)
        self.on_flip: list[Queue] = []
        self.on_change: list[Queue] = []
        self.reversible, self.past = domains.arena.words(self.words), domains.arena.words(self.words + 1)
        fill(self.members, self.count)
        fill(self.reversible, self.count)
        for x in range(self.count):
            domains.touched.push(x)

    @cfunc
    def flips(self) -> Queue:
        """A new queue, which will receive each variable that joins or leaves the set."""
        self.on_flip.append(Queue(self.domains.arena, self.domains.originals))
        return self.on_flip[len(self.on_flip) - 1]

    @cfunc
    def changes(self) -> Queue:
        """A new queue, which will receive each variable whose domain changes."""
        for x in range(self.domains.originals):  # in case the updates so far were by words
            self.domains.touched.push(x)
        self.on_change.append(Queue(self.domains.arena, self.domains.originals))
        return self.on_change[len(self.on_change) - 1]

    @cfunc
    @exceptval(-1, check=False)
    def update(self) -> cython.int:
        if self.words <= FEW_WORDS and not self.on_change:
            return self._update_by_words()
        self.domains.report_touched()
        touched = self.domains.touched
        while not touched.empty():
            x = touched.pop()
            if x >= self.domains.originals:
                continue
            for i in range(len(self.on_change)):
                cast(Queue, self.on_change[i]).push(x)
            if self.holds_now(x) != self.has(x):
                self.members[x >> 6] ^= bit(x)
                self.count += 2 * self.has(x) - 1
                for i in range(len(self.on_flip)):
                    cast(Queue, self.on_flip[i]).push(x)
        return 0

    @cfunc
    @exceptval(-1, check=False)
    def _update_by_words(self) -> cython.int:
        """The trail brings `reversible` back whole, so only what has been narrowed since is looked at."""
        if self.domains.scanned < self.domains.saved:
            self._drop_past()
        self.count = 0
        for w in range(self.words):
            for i in range(len(self.on_flip)):
                flipped = self.reversible[w] ^ self.members[w]
                while flipped:
                    cast(Queue, self.on_flip[i]).push(64 * w + ctz(flipped))
                    flipped &= flipped - 1
            self.members[w] = self.reversible[w]
            self.count += popcount(self.members[w])
        return 0

    @cfunc
    @exceptval(-1, check=False)
    def _drop_past(self) -> cython.int:
        n, snapshots, past = self.domains.originals, self.domains.snapshots, self.past
        if self.domains.scanned < 0:
            for x in range(n):
                past[x >> 6] |= bit(x) * (not self.holds_now(x))
        for i in range(max(self.domains.scanned, 0), self.domains.saved):
            x = min(snapshots[i].x, n)  # the helpers share a bit, which no member has
            past[x >> 6] |= bit(x) * (not self.holds_now(snapshots[i].x))
        for w in range(self.words):
            self.domains.trail.update_word(self.reversible + w, self.reversible[w] & ~past[w])
            past[w] = 0
        return self.domains.trail.set(address(self.domains.scanned), self.domains.checkpoint())
