"""The set of future variables."""

from cython import bint, cast, cclass, cfunc, exceptval, final, void
from cython.cimports.csprun.engine.domains import Domains
from cython.cimports.csprun.engine.native import Word, bit, ctz, fill, popcount, words_for
from cython.cimports.csprun.engine.queue import Queue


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
        fill(self.members, self.count)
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
        for x in range(self.domains.originals):  # in case the updates so far were by scanning
            self.domains.touched.push(x)
        self.on_change.append(Queue(self.domains.arena, self.domains.originals))
        return self.on_change[len(self.on_change) - 1]

    @cfunc
    @exceptval(check=False)
    def _update_by_scanning(self) -> void:
        """With one word of variables, most of which change at each node, that is quicker than asking which did."""
        members: Word = 0
        for x in range(self.domains.originals - 1, -1, -1):
            members = 2 * members + self.holds_now(x)
        for i in range(len(self.on_flip)):
            flipped = members ^ self.members[0]
            while flipped:
                cast(Queue, self.on_flip[i]).push(ctz(flipped))
                flipped &= flipped - 1
        self.members[0], self.count = members, popcount(members)

    @cfunc
    @exceptval(check=False)
    def update(self) -> void:
        if self.words == 1 and not self.on_change:
            self._update_by_scanning()
            return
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
