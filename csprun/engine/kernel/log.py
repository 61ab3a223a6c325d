"""The changes of the current branch, each with its cause."""

from cython import NULL, bint, cast, cclass, cfunc, exceptval, final, pointer, sizeof, void
from cython.cimports.csprun.engine.kernel.atoms import AMONG, AT_LEAST, AT_MOST, Atom
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.events import Cause, Observer
from cython.cimports.csprun.engine.kernel.log import Change
from cython.cimports.csprun.engine.kernel.logger import Logger
from cython.cimports.csprun.engine.kernel.memory import resized
from cython.cimports.csprun.engine.kernel.native import Int, Pointer, Words, copy, popcount
from cython.cimports.libc.stdlib import free


@final
@cclass
class Log(Observer):
    """The snapshots of `Domains` give each domain as it was before each change, but for the holes of a longer bit set.

    Such a set is copied when a call leaves a new hole in it, and a copy stays right between any later bounds.
    What happens at the root is not logged: clauses take it for granted.

    The changes of one variable are chained, with skew-binary jump pointers (Myers 1983), so that a search through them
    takes logarithmic time.
    """

    def __init__(self, domains: Domains, persistent: bint, logger: Logger | None) -> None:
        arena, unset = domains.arena, [-1] * domains.count
        self.domains, self.persistent, self.logger = domains, persistent, logger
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
        self.domains.pulse.count(4 * self.long_count)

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
    def narrowed(self, propagator: Pointer, detail: Pointer, start: Int, consistent: bint) -> bint:
        """A propagation that is `persistent` goes on after its failure, in a level of its own."""
        domains = self.domains
        if not domains.depth and self.logger is not None:
            self.logger.narrowed_root(propagator, detail, start, consistent)
        if not domains.depth or self.failed != NULL:
            return consistent
        assert self.count == start, "a change has no cause"
        self.append(Cause.PROPAGATION, propagator, detail)
        if not consistent:
            self.failed, self.failed_detail = propagator, detail
            self.failed_depth, self.wiped = domains.depth, domains.wiped
            if self.persistent:
                domains.push()
        return consistent

    @cfunc
    def imposed(self, cause: Cause) -> void:
        if self.domains.depth and self.count < self.domains.saved:
            self.append(cause, NULL, NULL)

    @cfunc
    @exceptval(-1, check=False)
    def append(self, cause: Cause, propagator: Pointer, detail: Pointer) -> bint:
        """Log the snapshots that are not logged yet."""
        domains, begin, end = self.domains, self.count, self.domains.saved
        if end > self.room:
            self.changes = cast(pointer(Change), resized(self.changes, domains.room * sizeof(Change)))
            self.room = domains.room
        changes = self.changes
        for i in range(begin, end):
            x = domains.snapshots[i].x
            previous: Int = self.latest[x]
            changes[i] = Change(x, domains.depth, previous, previous, 1, 0, cause, propagator, detail, self.holes[x])
            self.latest[x] = i
            if previous < 0:
                self.earliest[x] = i
                continue
            hop: Int = changes[previous].jump
            if hop >= 0 and changes[hop].distance == changes[previous].distance:  # two equal jumps make one
                changes[i].jump, changes[i].distance = changes[hop].jump, 2 * changes[hop].distance + 1
        self.count = end
        if self.long_count:
            for i in range(begin, end):
                x = changes[i].x
                if domains.words(x) > 1 and self.latest[x] == i:
                    self._copy_holes(x)
        domains.pulse.count(12 * (end - begin))
        return True

    @cfunc
    def _copy_holes(self, x: Int) -> void:
        state, words = self.domains.now + x, self.domains.words(x)
        known: Int = state.last - state.first + 1
        if self.holes[x] >= 0:
            known = 0
            for w in range(state.first >> 6, (state.last >> 6) + 1):
                known += popcount(self.word(state, self.holes[x], w))
            self.domains.pulse.count((state.last - state.first) >> 6)
        if known == state.size:
            return
        if self.copied + words > self.copy_room:
            self.copies = cast(Words, resized(self.copies, 16 * (self.copied + words)))
            self.copy_room = 2 * (self.copied + words)
        copy(self.copies + self.copied, self.domains.bits(x), words)
        self.holes[x], self.copied = self.copied, self.copied + words
        self.domains.pulse.count(words)

    @cfunc
    @exceptval(check=False)
    def _held_before(self, i: Int, atom: Atom) -> bint:
        before = self.domains.snapshots + i
        if atom.kind == AMONG:
            return not before.word & ~atom.data
        if atom.kind == AT_LEAST:
            return before.first >= cast(Int, atom.data)
        if atom.kind == AT_MOST:
            return before.last <= cast(Int, atom.data)
        return not self.word(before, self.changes[i].holes, atom.kind) & ~atom.data

    @cfunc
    @exceptval(check=False)
    def when(self, atom: Atom) -> Int:
        """The change that made it hold, or -1 if it holds at the root."""
        i = self.latest[atom.x]
        while i >= 0 and self._held_before(i, atom):
            change = self.changes + i
            far: bint = change.distance > 1 and change.jump >= 0 and self._held_before(change.jump, atom)
            i = self.changes[change.jump].previous if far else change.previous
            self.domains.pulse.count(4)
        return i

    @cfunc
    @exceptval(check=False)
    def first_since(self, x: Int, moment: Int) -> Int:
        """The earliest change of x from the moment on, of which there must be one."""
        i = self.latest[x]
        while self.changes[i].previous >= moment:
            i = self.changes[i].jump if self.changes[i].jump >= moment else self.changes[i].previous
            self.domains.pulse.count(3)
        return i
