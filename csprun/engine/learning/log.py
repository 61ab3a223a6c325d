"""The changes of the current branch, each with its cause."""

from cython import NULL, bint, cast, cclass, cfunc, exceptval, final, pointer, sizeof, void
from cython.cimports.csprun.engine.domains import Domains
from cython.cimports.csprun.engine.events import Observer
from cython.cimports.csprun.engine.learning.atoms import AMONG, AT_LEAST, AT_MOST, Atom
from cython.cimports.csprun.engine.learning.log import Change
from cython.cimports.csprun.engine.memory import resized
from cython.cimports.csprun.engine.native import Int, Pointer, Words, copy, popcount
from cython.cimports.libc.stdlib import free


@final
@cclass
class Log(Observer):
    """The snapshots of `Domains` give each domain as it was before each change, but for the holes of a longer bit set.

    Such a set is copied when a call leaves a new hole in it, and a copy stays right between any later bounds.
    What happens at the root is not logged: clauses take it for granted.
    """

    def __init__(self, domains: Domains, persistent: bint) -> None:
        arena, unset = domains.arena, [-1] * domains.count
        self.domains, self.persistent = domains, persistent
        self.latest, self.earliest = arena.copy_of(unset), arena.ints(domains.count)
        self.holes, self.root_holes = arena.copy_of(unset), arena.copy_of(unset)
        long_sets = [x for x in range(domains.count) if domains.words(x) > 1]
        self.long_sets, self.long_count = arena.copy_of(long_sets), len(long_sets)
        self.start = self.count = self.room = self.copied = self.copy_room = self.failed_depth = self.wiped = 0
        self.failed = self.failed_detail = NULL

    def __dealloc__(self) -> None:
        free(self.changes)
        free(self.copies)

    @cfunc
    def open(self) -> void:
        """Call before leaving the root."""
        self.undo(0)
        self.start = self.count = self.domains.saved
        self.copied, self.failed = 0, NULL
        for k in range(self.long_count):
            x = self.long_sets[k]
            self.holes[x] = -1
            self._copy_holes(x)
            self.root_holes[x] = self.holes[x]

    @cfunc
    @exceptval(check=False)
    def undo(self, position: Int) -> void:
        while self.count > max(position, self.start):
            self.count -= 1
            change = self.changes + self.count
            self.latest[change.x] = change.previous
            if self.holes[change.x] != change.holes:
                self.copied, self.holes[change.x] = min(self.copied, self.holes[change.x]), change.holes

    @cfunc
    @exceptval(-1, check=False)
    def narrowed(self, cause: Pointer, detail: Pointer, start: Int, consistent: bint) -> bint:
        """A propagation that is `persistent` goes on after its failure, in a level of its own."""
        domains = self.domains
        if not domains.depth or self.failed != NULL:
            return consistent
        if self.count < start:
            self.append(NULL, NULL, start)
        if start < domains.saved:
            self.append(cause, detail, domains.saved)
        if not consistent:
            self.failed, self.failed_detail, self.failed_depth, self.wiped = cause, detail, domains.depth, domains.wiped
            if self.persistent:
                domains.push()
        return consistent

    @cfunc
    @exceptval(-1, check=False)
    def append(self, cause: Pointer, detail: Pointer, end: Int) -> bint:
        """Log the snapshots up to `end`."""
        domains, begin = self.domains, self.count
        if end > self.room:
            self.changes = cast(pointer(Change), resized(self.changes, domains.room * sizeof(Change)))
            self.room = domains.room
        level: Int = domains.depth
        for i in range(end - 1, begin - 1, -1):
            while i < domains.levels[level - 1].snapshots:
                level -= 1
            self.changes[i].level = level
        for i in range(begin, end):
            x, change = domains.snapshots[i].x, self.changes + i
            change.x, change.previous, change.tried = x, self.latest[x], 0
            change.cause, change.detail, change.holes = cause, detail, self.holes[x]
            if self.latest[x] < 0:
                self.earliest[x] = i
            self.latest[x] = i
        self.count = end
        for i in range(begin, end if self.long_count and end == domains.saved else 0):
            x = self.changes[i].x
            if domains.words(x) > 1 and self.latest[x] == i:
                self._copy_holes(x)
        domains.pulse.count(12 * (end - begin))
        return True

    @cfunc
    def _copy_holes(self, x: Int) -> void:
        state, words = self.domains.now + x, self.domains.words(x)
        known: Int = state.last - state.first + 1 if self.holes[x] < 0 else 0
        for w in range(state.first >> 6, 0 if self.holes[x] < 0 else (state.last >> 6) + 1):
            known += popcount(self.word(state, self.holes[x], w))
        if known == state.size:
            return
        if self.copied + words > self.copy_room:
            self.copies = cast(Words, resized(self.copies, 16 * (self.copied + words)))
            self.copy_room = 2 * (self.copied + words)
        copy(self.copies + self.copied, self.domains.bits(x), words)
        self.holes[x], self.copied = self.copied, self.copied + words

    @cfunc
    @exceptval(check=False)
    def when(self, atom: Atom) -> Int:
        """The change that made it hold, or -1 if it holds at the root."""
        i, snapshots, changes = self.latest[atom.x], self.domains.snapshots, self.changes
        if atom.kind == AMONG:
            while i >= 0 and not snapshots[i].word & ~atom.data:
                i = changes[i].previous
        elif atom.kind == AT_LEAST:
            while i >= 0 and snapshots[i].first >= cast(Int, atom.data):
                i = changes[i].previous
        elif atom.kind == AT_MOST:
            while i >= 0 and snapshots[i].last <= cast(Int, atom.data):
                i = changes[i].previous
        else:
            while i >= 0 and not self.word(snapshots + i, changes[i].holes, atom.kind) & ~atom.data:
                i = changes[i].previous
        return i
