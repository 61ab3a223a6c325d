cimport cython
from csprun.engine.kernel.memory cimport Arena
from csprun.engine.kernel.native cimport Int, Ints, Word, Words, clz, ctz, has_bit, next_bit, popcount
from csprun.engine.kernel.pulse cimport Pulse
from csprun.engine.kernel.queue cimport Queue
from csprun.engine.kernel.trail cimport Trail

# What backtracking restores of one domain: a cache line, saved whole.
cdef struct State:
    Word word        # the bit set itself, if one word holds it
    Int size
    Int first, last  # indexes
    Int min, max     # values
    Int assigned     # by a decision
    Int x

cdef struct Layout:
    Words bits       # NULL for an interval variable
    Ints values      # NULL where the value of index a is base + a
    Int base
    Int words
    Int capacity     # the initial size
    Int offset       # of its first value, in arrays with an entry for each value
    Int saved_in     # the epoch of its latest snapshot
    Int kept_in      # the era of its latest snapshot that `end_tracing` kept
    Int changed_at
    Int queued_at    # a change is queued only if it leaves at most this many values

# x has one of the indexes from first to last: a single one, or all those on one side of a cut.
cdef struct Literal:
    Int x, first, last

cdef struct Level:
    Int snapshots, trail

@cython.final
cdef class Domains:
    cdef readonly Int count, originals, depth
    cdef Int slots, widest, clock, epoch, stamp, era, wiped
    cdef bint logging  # whether every change leaves a snapshot, and not only the first of an epoch
    cdef Arena arena
    cdef Trail trail
    cdef readonly Pulse pulse
    cdef Queue queue, touched
    cdef State* now
    cdef Layout* layout
    cdef State* snapshots
    cdef Int saved, room, most_levels
    cdef Int reported, scanned  # how many snapshots have been read for `touched`, and by `Future`
    cdef Level* levels
    cdef Ints shrunk, shrunk_from

    cdef void _declare(self, Int x, Int low, Int high, Ints values, Int size)
    cdef void _grow(self)
    cdef void reserve(self, Int depth)
    cdef Level mark(self) noexcept
    cdef void restore(self, Level level) noexcept
    cdef void push(self) noexcept
    cdef void pop(self) noexcept
    cdef void end_tracing(self, Int start) noexcept
    cdef void report_touched(self) noexcept
    cdef Int list_shrunk(self)
    cdef Int ceiling(self, Int x, Int value) noexcept
    cdef Int index(self, Int x, Int value) noexcept
    cdef inline bint _shrunk(self, Int x, Int removed) except -1
    cdef bint keep(self, Int x, Words mask) except -1
    cdef bint keep_range(self, Int x, Int first, Int last) except -1
    cdef bint remove(self, Int x, Int a) except -1
    cdef bint exclude(self, Int x, Int value) except -1
    cdef bint confine(self, Int x, Int low, Int high) except -1
    cdef void decide(self, Int x, Int a)

    cdef inline Int checkpoint(self) noexcept:
        """From here on, `snapshots[result:saved]` holds the earlier state of each variable that changes."""
        self.era += 1
        return self.begin_tracing()

    cdef inline Int begin_tracing(self) noexcept:
        """A checkpoint that lasts only until `end_tracing`."""
        self.epoch += 1
        self.stamp = 0 if self.logging else self.epoch
        return self.saved

    cdef inline Int size(self, Int x) noexcept:
        return self.now[x].size

    cdef inline bint fixed(self, Int x) noexcept:
        return self.now[x].size == 1

    cdef inline bint assigned(self, Int x) noexcept:
        return self.now[x].assigned

    cdef inline Int min(self, Int x) noexcept:
        return self.now[x].min

    cdef inline Int max(self, Int x) noexcept:
        return self.now[x].max

    cdef inline Int first(self, Int x) noexcept:
        return self.now[x].first

    cdef inline Int last(self, Int x) noexcept:
        return self.now[x].last

    cdef inline bint is_interval(self, Int x) noexcept:
        return self.layout[x].bits == NULL

    cdef inline Words bits(self, Int x) noexcept:
        return self.layout[x].bits

    cdef inline Int words(self, Int x) noexcept:
        return self.layout[x].words

    cdef inline Int capacity(self, Int x) noexcept:
        return self.layout[x].capacity

    cdef inline Int slot(self, Int x, Int a) noexcept:
        return self.layout[x].offset + a

    cdef inline Int value(self, Int x, Int a) noexcept:
        return self.layout[x].base + a if self.layout[x].values == NULL else self.layout[x].values[a]

    cdef inline bint has(self, Int x, Int a) noexcept:
        return self.now[x].first <= a <= self.now[x].last and (
            self.layout[x].bits == NULL or has_bit(self.layout[x].bits, a))

    cdef inline bint contains(self, Int x, Int value) noexcept:
        if not self.now[x].min <= value <= self.now[x].max:
            return False
        cdef Layout* layout = self.layout + x
        cdef Int a = value - layout.base  # its index, unless the initial domain has a gap below it
        if layout.values == NULL or (a < layout.capacity and layout.values[a] == value):
            return layout.bits == NULL or has_bit(layout.bits, a)
        return self.index(x, value) >= 0

    cdef inline Int next(self, Int x, Int a) noexcept:
        """The index after a in the domain, or -1."""
        if a >= self.now[x].last:
            return -1
        if self.layout[x].bits == NULL:
            return a + 1
        return next_bit(self.layout[x].bits, self.layout[x].words, a + 1)

    cdef inline bint at_least(self, Int x, Int low) except -1:
        return self.now[x].min >= low or self.confine(x, low, self.now[x].max)

    cdef inline bint at_most(self, Int x, Int high) except -1:
        return self.now[x].max <= high or self.confine(x, self.now[x].min, high)

    cdef inline bint refute(self, Literal literal) except -1:
        if literal.first == literal.last:
            return self.remove(literal.x, literal.first)
        if literal.first == 0:
            return self.keep_range(literal.x, literal.last + 1, self.now[literal.x].last)
        return self.keep_range(literal.x, 0, literal.first - 1)

    cdef inline bint fail(self, Int x) noexcept:
        self.wiped = x
        return False

    cdef inline bint keep_word(self, Int x, Word mask) except -1:
        """Intersect a one-word domain with `mask`."""
        cdef State* state = self.now + x
        cdef Word word = state.word & mask
        if word == state.word:
            return True
        if not word:
            return self.fail(x)
        self.make_room(1)
        self._set_word(x, state, word)
        return True

    cdef inline void set_word(self, State* state, Word word) noexcept:
        """Leave a one-word domain just these values: some, but fewer than it has. There must be room for a snapshot."""
        self._set_word(state.x, state, word)

    cdef inline void _set_word(self, Int x, State* state, Word word) noexcept:
        cdef Layout* layout = self.layout + x
        self._snap(state, layout)
        cdef Int first = ctz(word), last = 63 - clz(word), size = popcount(word)
        cdef Int low = layout.values[first], high = layout.values[last]
        state.word, state.size, state.first, state.last, state.min, state.max = word, size, first, last, low, high
        layout.changed_at = self.clock = self.clock + 1
        self.queue.push_if(x, size <= layout.queued_at)

    cdef inline int make_room(self, Int snapshots) except -1:
        if self.saved + snapshots > self.room:
            self._grow()
        return 0

    cdef inline void _snap(self, State* state, Layout* layout) noexcept:
        # The copy is always made, and kept only if it is the epoch's first: that needs no branch.
        cdef Int saved = self.saved
        self.snapshots[saved] = state[0]
        self.saved = saved + (layout.saved_in != self.epoch)
        layout.saved_in = self.stamp

    cdef inline State* before_removal(self, Int x, Int count) noexcept:
        """The latest change of all has removed so many values of x. Its snapshot is on top, whether it is kept or not."""
        cdef State* top = self.snapshots + self.saved
        return top - (self.saved > 0 and ((top - 1).x == x) & ((top - 1).size == self.now[x].size + count))

    cdef inline int _save(self, Int x) except -1:
        self.make_room(1)
        self._snap(self.now + x, self.layout + x)
        return 0

    cdef inline void announce(self, Int x) noexcept:
        """Queue x as changed."""
        self.clock += 1
        self.layout[x].changed_at = self.clock
        self.queue.push_if(x, self.now[x].size <= self.layout[x].queued_at)
