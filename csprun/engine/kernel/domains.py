"""The current domains, and the levels that backtracking returns to.

A value is named by its *index* in the variable's initial domain. A domain is a bit set of indexes,
but for an *interval variable*, which keeps only its bounds: removing one of its inner values does
nothing. Every method that narrows a domain queues the variable. One that would empty it changes
nothing, names the variable in `wiped` and returns False.

The first `originals` variables are the network's; the rest are helpers of decompositions.
"""

from collections.abc import Container, Sequence

from cython import NULL, address, bint, cast, cclass, cfunc, declare, exceptval, final, inline, pointer, sizeof, void
from cython.cimports.csprun.engine.kernel.domains import Layout, Level, State
from cython.cimports.csprun.engine.kernel.memory import Arena, resized
from cython.cimports.csprun.engine.kernel.native import (
    ALL,
    HUGE,
    Int,
    Ints,
    Word,
    Words,
    bit,
    clz,
    ctz,
    fill,
    lower_bound,
    next_bit,
    popcount,
    words_for,
)
from cython.cimports.csprun.engine.kernel.pulse import Pulse
from cython.cimports.csprun.engine.kernel.queue import Queue
from cython.cimports.csprun.engine.kernel.trail import Trail
from cython.cimports.libc.stdlib import free

from csprun.model.domain import Domain


@final
@cclass
class Domains:
    def __init__(self, initial: Sequence[Domain], intervals: Container[int], originals: Int, pulse: Pulse) -> None:
        self.count = len(initial)
        self.originals = originals
        self.pulse = pulse
        self.arena = Arena()
        self.trail = Trail()
        self.queue = Queue(self.arena, self.count)
        self.touched = Queue(self.arena, self.count)
        self.now = cast(pointer(State), self.arena.raw(self.count * sizeof(State)))
        self.layout = cast(pointer(Layout), self.arena.raw(self.count * sizeof(Layout)))
        self.most_levels = 0
        self.reserve(0)
        self.shrunk, self.shrunk_from = self.arena.ints(originals), self.arena.ints(originals)
        self.depth = self.saved = self.room = self.reported = self.slots = self.clock = 0
        self.epoch = self.stamp = self.era = self.widest = 1
        self.logging = False
        self.wiped = self.scanned = -1

        first_with: dict[Domain, int] = {}
        for x in range(self.count):
            domain = initial[x]
            values: Ints = NULL
            if x not in intervals and (domain.size <= 64 or not domain.contiguous):
                twin: Int = first_with.setdefault(domain, x)
                values = self.arena.copy_of(domain.values()) if twin == x else self.layout[twin].values
            self._declare(x, domain.min, domain.max, values, 0 if x in intervals else domain.size)

    def __dealloc__(self) -> None:
        free(self.snapshots)
        free(self.levels)

    @cfunc
    def _declare(self, x: Int, low: Int, high: Int, values: Ints, size: Int) -> void:
        """A size of 0 declares an interval variable."""
        state, layout = self.now + x, self.layout + x
        layout.values, layout.base, layout.offset = values, low, self.slots
        layout.words, layout.queued_at = words_for(size), HUGE
        layout.capacity = size if size else high - low + 1
        if size:
            layout.bits = address(state.word) if size <= 64 else self.arena.words(layout.words)
            fill(layout.bits, size)
        state.x, state.size, state.last, state.min, state.max = (x, layout.capacity, layout.capacity - 1, low, high)
        self.slots += size
        self.widest = max(self.widest, layout.words)

    def ends(self) -> list[tuple[int, int]]:
        """The least and the greatest value of each variable."""
        return [(self.min(x), self.max(x)) for x in range(self.count)]

    # Levels

    @cfunc
    def _grow(self) -> void:
        room = 2 * self.room + 256
        self.snapshots = cast(pointer(State), resized(self.snapshots, room * sizeof(State)))
        self.room = room

    @cfunc
    def reserve(self, depth: Int) -> void:
        """Make room for that many levels, and for the tests that look ahead from there by one for each variable."""
        if self.most_levels < depth + self.originals + 8:
            self.levels = cast(pointer(Level), resized(self.levels, (2 * depth + self.originals + 8) * sizeof(Level)))
            self.most_levels = 2 * depth + self.originals + 8

    @cfunc
    @exceptval(check=False)
    def end_tracing(self, start: Int) -> void:
        """Drop the snapshots that backtracking does not need, or a long propagation would fill the memory."""
        if max(self.reported, self.scanned) > start:  # an observer has read them meanwhile
            return
        end, self.saved = self.saved, start
        for i in range(start, end):
            layout = self.layout + self.snapshots[i].x
            self.snapshots[self.saved] = self.snapshots[i]
            self.saved += layout.kept_in != self.era
            layout.kept_in = self.era

    @cfunc
    @exceptval(check=False)
    def mark(self) -> Level:
        return Level(self.checkpoint(), self.trail.top)

    @cfunc
    @exceptval(check=False)
    def push(self) -> void:
        self.levels[self.depth] = self.mark()
        self.depth += 1

    @cfunc
    @exceptval(check=False)
    def pop(self) -> void:
        self.depth -= 1
        self.restore(self.levels[self.depth])

    @cfunc
    @exceptval(check=False)
    def restore(self, level: Level) -> void:
        snapshots, now = self.snapshots, self.now
        for i in range(self.saved - 1, level.snapshots - 1, -1):
            now[snapshots[i].x] = snapshots[i]
        for i in range(level.snapshots, self.reported):
            self.touched.push(snapshots[i].x)
        self.reported = min(self.reported, level.snapshots)
        self.saved = level.snapshots
        self.checkpoint()
        if self.trail.top > level.trail:
            self.trail.undo(level.trail)

    @cfunc
    @exceptval(check=False)
    def report_touched(self) -> void:
        """Complete `touched`: the variables narrowed or restored since it was last emptied."""
        for i in range(self.reported, self.saved):
            self.touched.push(self.snapshots[i].x)
        self.reported = self.checkpoint()

    @cfunc
    def list_shrunk(self) -> Int:
        """Put in `shrunk` the original variables narrowed at this level, and return how many there are.

        `shrunk_from[x]` becomes the size that x had before.
        """
        count: Int = 0
        begin = self.levels[self.depth - 1].snapshots
        for i in range(begin, self.saved):
            if self.snapshots[i].x < self.originals:
                self.shrunk_from[self.snapshots[i].x] = 0
        for i in range(begin, self.saved):
            x = self.snapshots[i].x
            if x < self.originals and not self.shrunk_from[x] and self.snapshots[i].size > self.size(x):
                self.shrunk[count], self.shrunk_from[x] = x, self.snapshots[i].size
                count += 1
        return count

    # From values to indexes

    @cfunc
    @exceptval(check=False)
    def ceiling(self, x: Int, value: Int) -> Int:
        """The index of the smallest initial value that is at least `value`, which must be within bounds."""
        layout = self.layout + x
        guess = value - layout.base
        if layout.values == NULL or (guess < layout.capacity and layout.values[guess] == value):
            return guess
        return lower_bound(layout.values, layout.capacity, value)

    @cfunc
    @exceptval(check=False)
    def index(self, x: Int, value: Int) -> Int:
        """The index of `value` if it is in the current domain, else -1."""
        if not self.now[x].min <= value <= self.now[x].max:
            return -1
        a = self.ceiling(x, value)
        return a if self.value(x, a) == value and self.has(x, a) else -1

    # For code that is not compiled

    def allows(self, x: Int, value: Int) -> bool:
        return self.contains(x, value)

    def narrow(self, x: Int, low: Int, high: Int) -> bool:
        """`confine`, for code that is not compiled."""
        return self.confine(x, low, high)

    def unfixed(self, variables: list[int]) -> list[int]:
        return [x for x in variables if not self.fixed(x)]

    # Narrowing, by index

    @cfunc
    @inline
    @exceptval(-1, check=False)
    def _shrunk(self, x: Int, removed: Int) -> bint:
        """Bring the state of a many-word domain in line with its bits."""
        state, layout = self.now + x, self.layout + x
        self._save(x)
        bits = layout.bits
        low: Int = state.first >> 6
        high: Int = state.last >> 6
        low += bits[low] == 0  # most bounds move by at most a word, which then needs no branch
        high -= bits[high] == 0
        while not bits[low]:
            low += 1
        while not bits[high]:
            high -= 1
        state.first, state.last = (low << 6) + ctz(bits[low]), (high << 6) + 63 - clz(bits[high])
        state.min, state.max = self.value(x, state.first), self.value(x, state.last)
        state.size -= removed
        self.announce(x)
        return True

    @cfunc
    @exceptval(-1, check=False)
    def keep(self, x: Int, mask: Words) -> bint:
        """Intersect a bit-set domain with `mask`."""
        if self.words(x) == 1:
            return self.keep_word(x, mask[0])
        if self.words(x) == 2:  # the compiler unrolls the loops of these two
            return _keep_few(self, x, mask, 2)
        if self.words(x) == 3:
            return _keep_few(self, x, mask, 3)
        bits, begin, end = self.bits(x), self.first(x) >> 6, (self.last(x) >> 6) + 1
        removed: Int = 0
        for w in range(begin, end):
            removed += popcount(bits[w] & ~mask[w])
        if removed == 0:
            return True
        if removed == self.size(x):
            return self.fail(x)
        for w in range(begin, end):
            self.trail.update_word(bits + w, bits[w] & mask[w])
        return self._shrunk(x, removed)

    @cfunc
    @exceptval(-1, check=False)
    def keep_range(self, x: Int, first: Int, last: Int) -> bint:
        state, bits = self.now + x, self.bits(x)
        first, last = max(first, state.first), min(last, state.last)
        if first > last:
            return self.fail(x)
        if first == state.first and last == state.last:
            return True
        if bits == NULL:
            self._save(x)
            state.first, state.last, state.size = first, last, last - first + 1
            state.min, state.max = self.value(x, first), self.value(x, last)
            self.announce(x)
            return True
        from_first: Word = ALL << (first & 63)
        to_last: Word = ALL >> (63 - (last & 63))
        if self.words(x) == 1:
            return self.keep_word(x, from_first & to_last)
        if next_bit(bits, self.words(x), first) > last:
            return self.fail(x)
        removed: Int = 0
        w = state.first >> 6
        while w <= state.last >> 6:
            kept = bits[w] if first >> 6 <= w <= last >> 6 else 0
            kept &= (from_first if w == first >> 6 else ALL) & (to_last if w == last >> 6 else ALL)
            if kept != bits[w]:
                removed += popcount(bits[w] ^ kept)
                self.trail.set_word(bits + w, kept)
            w = max(w + 1, last >> 6) if w == first >> 6 else w + 1  # the words between stay whole
        return self._shrunk(x, removed)

    @cfunc
    @exceptval(-1, check=False)
    def remove(self, x: Int, a: Int) -> bint:
        if self.words(x) == 1:
            return self.keep_word(x, ~bit(a))
        if not self.has(x, a):
            return True
        if self.fixed(x):
            return self.fail(x)
        if self.is_interval(x):
            return self.keep_range(x, self.first(x) + (a == self.first(x)), self.last(x) - (a == self.last(x)))
        word = self.bits(x) + (a >> 6)
        self.trail.set_word(word, word[0] & ~bit(a))
        return self._shrunk(x, 1)

    @cfunc
    def decide(self, x: Int, a: Int) -> void:
        """Assign x by a decision. It is queued even if a was its only value."""
        self._save(x)
        self.now[x].assigned = True
        self.keep_range(x, a, a)
        self.announce(x)

    # Narrowing, by value

    @cfunc
    @exceptval(-1, check=False)
    def exclude(self, x: Int, value: Int) -> bint:
        a = self.index(x, value)
        return a < 0 or self.remove(x, a)

    @cfunc
    @exceptval(-1, check=False)
    def confine(self, x: Int, low: Int, high: Int) -> bint:
        state = self.now + x
        if low > state.max or high < state.min:
            return self.fail(x)
        first = self.ceiling(x, low) if low > state.min else state.first
        last = self.ceiling(x, high + 1) - 1 if high < state.max else state.last
        return self.keep_range(x, first, last)


@cfunc
@inline
@exceptval(-1, check=False)
def _keep_few(domains: Domains, x: Int, mask: Words, words: Int) -> bint:
    """`keep` for a few words, with no branch on which of them are empty."""
    state, bits = domains.now + x, domains.bits(x)
    kept = declare(Word[3])
    size: Int = 0
    for w in range(words):
        kept[w] = bits[w] & mask[w]
        size += popcount(kept[w])
    if size == state.size:
        return True
    if size == 0:
        return domains.fail(x)
    domains._save(x)
    if domains.trail.top + words > domains.trail.capacity:
        domains.trail.grow()
    entries = domains.trail.entries + domains.trail.top
    for w in range(words):
        entries[w].cell, entries[w].old, bits[w] = bits + w, bits[w], kept[w]
    domains.trail.top += words
    filled: Word = 0
    for w in range(words):
        filled |= bit(w) * (kept[w] != 0)
    low, high = ctz(filled), 63 - clz(filled)
    first, last = 64 * low + ctz(kept[low]), 64 * high + 63 - clz(kept[high])
    state.size, state.first, state.last, state.min, state.max = (
        size,
        first,
        last,
        domains.value(x, first),
        domains.value(x, last),
    )
    domains.announce(x)
    return True
