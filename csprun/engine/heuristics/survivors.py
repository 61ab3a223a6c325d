"""Survivors-first value ordering (Zhang, Epstein 2008).

This file is compiled twice, the second time as `survivors_avx2`.
"""

from cython import bint, cast, cclass, cfunc, double, exceptval, final, inline, p_uchar, pointer, void
from cython.cimports.csprun.engine.heuristics.value_order import ValueOrder
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.events import Event
from cython.cimports.csprun.engine.kernel.future import Future
from cython.cimports.csprun.engine.kernel.native import ALL, HUGE, Int, Ints, Word, Words, clear, ctz, next_bit, set_bit
from cython.cimports.csprun.engine.kernel.state import Engine
from cython.cimports.csprun.engine.kernel.vectors import Vector


@cfunc
@inline
@exceptval(check=False)
def _add_bytes(counts: pointer[Vector], values: Word, low: Vector, high: Vector, step: Int) -> void:
    counts[0] += ((values >> low) & (ALL // 255)) * cast(Word, step)
    counts[1] += ((values >> high) & (ALL // 255)) * cast(Word, step)


@final
@cclass
class Counts:
    """A count for each value. Those of a variable of one word can all be raised at once, in the bytes of two vectors.

    Byte i of word k of a variable's `recent` ones is for its value 8i + k. They go into `totals` before they overflow.
    """

    domains: Domains
    totals: Ints
    recent: pointer[Vector]
    raised: Ints  # how often, since then
    shifts: pointer[Vector]

    def __init__(self, domains: Domains) -> None:
        arena = domains.arena
        self.domains, self.totals, self.raised = domains, arena.ints(domains.slots), arena.ints(domains.originals)
        self.recent = cast(pointer(Vector), arena.words(8 * domains.originals))
        self.shifts = cast(pointer(Vector), arena.copy_of(range(8)))

    @cfunc
    @inline
    @exceptval(check=False)
    def of(self, x: Int, a: Int) -> Int:
        recent = cast(p_uchar, self.recent + 2 * x)
        return self.totals[self.domains.slot(x, a)] + (recent[8 * (a & 7) + (a >> 3)] if a < 64 else 0)

    @cfunc
    @inline
    @exceptval(check=False)
    def add(self, x: Int, values: Word) -> void:
        if self.raised[x] == 255:
            self._empty_recent(x)
        self.raised[x] += 1
        _add_bytes(self.recent + 2 * x, values, self.shifts[0], self.shifts[1], 1)

    @cfunc
    @inline
    @exceptval(check=False)
    def add_domains(self, variables: Ints, count: Int, future: Future, step: Int) -> void:
        """Those of the future variables among these. A step of -1 takes back what was added last."""
        # A store of a vector may change anything, so whatever is not held in a local is read again after it.
        now, recent, raised, low, high = self.domains.now, self.recent, self.raised, self.shifts[0], self.shifts[1]
        fewest = 2 - future.singletons_count
        for i in range(count):
            x = variables[i]
            if step > 0 and raised[x] == 255:
                self._empty_recent(x)
            raised[x] += step
            _add_bytes(recent + 2 * x, now[x].word * (now[x].size - now[x].assigned >= fewest), low, high, step)

    @cfunc
    @exceptval(check=False)
    def _empty_recent(self, x: Int) -> void:
        for a in range(min(self.domains.capacity(x), 64)):
            self.totals[self.domains.slot(x, a)] = self.of(x, a)
        clear(cast(Words, self.recent + 2 * x), 8)
        self.raised[x] = 0

    @cfunc
    @exceptval(check=False)
    def add_word(self, x: Int, w: Int, values: Word) -> void:
        if w == 0:
            self.add(x, values)
            return
        while values:
            self.totals[self.domains.slot(x, 64 * w + ctz(values))] += 1
            values &= values - 1


@final
@cclass
class Survivors(ValueOrder):
    """RVO prefers the values removed least often (R); RSVO, least often per challenge (R / S).

    A revision counts only if both its variables are future ones.
    """

    relative: bint
    tie_range: double
    removed: Counts
    challenged: Counts
    before: pointer[Words]  # each domain at the start of its latest revision; empty if that one does not count
    in_block: bint  # whether the revision in hand is one of a block, for which `before` is not kept
    block_counts: bint
    tied: Words

    def __init__(self, engine: Engine, relative: bint, tie_range: double) -> None:
        ValueOrder.__init__(self, engine)
        arena = self.domains.arena
        self.relative, self.tie_range = relative, tie_range
        self.removed, self.challenged = Counts(self.domains), Counts(self.domains)
        self.tied = arena.words(self.domains.widest)
        self.before = cast(pointer(Words), arena.words(self.domains.originals))
        for x in range(self.domains.originals):
            self.before[x] = arena.words(self.domains.words(x))
        for event in Event.REVISING, Event.PRUNED, Event.WIPED_OUT:
            engine.events.listen(self, event)

    @cfunc
    @exceptval(check=False)
    def revising(self, x: Int, y: Int) -> void:
        counts: Word = self.engine.future.holds_now(x) & self.engine.future.holds_now(y)
        self.in_block = False
        for w in range(self.domains.words(x)):
            self.before[x][w] = self.domains.bits(x)[w] * counts
            if self.relative:
                self.challenged.add_word(x, w, self.before[x][w])

    @cfunc
    @exceptval(check=False)
    def revising_all(self, variables: Ints, count: Int, y: Int) -> void:
        self.in_block, self.block_counts = True, self.engine.future.holds_now(y)
        if self.block_counts and self.relative:
            self.domains.pulse.count(2 * count)
            self.challenged.add_domains(variables, count, self.engine.future, 1)

    @cfunc
    @exceptval(check=False)
    def spared(self, variables: Ints, count: Int) -> void:
        if self.block_counts and self.relative:
            self.challenged.add_domains(variables, count, self.engine.future, -1)

    @cfunc
    def pruned(self, x: Int, c: Int, count: Int, y: Int) -> void:
        if self.in_block:
            self.removed.add(
                x, (self.domains.before_removal(x, count).word ^ self.domains.now[x].word) * self.block_counts
            )
        elif x != y:
            for w in range(self.domains.words(x)):
                self.removed.add_word(x, w, self.before[x][w] & ~self.domains.bits(x)[w])
                self.before[x][w] &= self.domains.bits(x)[w]

    @cfunc
    def wiped_out(self, x: Int, c: Int, y: Int) -> void:
        if self.in_block:
            self.removed.add(x, self.domains.now[x].word * (self.block_counts & self.engine.future.holds_now(x)))
        elif x != y:
            for w in range(self.domains.words(x)):
                self.removed.add_word(x, w, self.before[x][w])
            clear(self.before[x], self.domains.words(x))

    @cfunc
    def score(self, x: Int, a: Int) -> double:
        return -cast(double, self.removed.of(x, a)) / (self.challenged.of(x, a) or 1)

    @cfunc
    def shortlist(self, x: Int, tied: Words) -> Int:
        worst_tied = (1 + self.tie_range) * self.score(x, ValueOrder.select(self, x))
        clear(tied, self.domains.words(x))
        count: Int = 0
        a = self.domains.first(x)
        while a >= 0:
            if self.score(x, a) >= worst_tied:
                set_bit(tied, a)
                count += 1
            a = self.domains.next(x, a)
        return count

    @cfunc
    def select(self, x: Int) -> Int:
        self.shortlist(x, self.tied)
        return next_bit(self.tied, self.domains.words(x), 0)


@final
@cclass
class Training(ValueOrder):
    """The smallest value, until the search has made enough backtracks, nodes or simultaneous assignments."""

    order: ValueOrder
    backtracks: Int
    nodes: Int
    depth: Int
    is_over: bint

    def __init__(self, engine: Engine, order: ValueOrder, unit: str, threshold: Int) -> None:
        ValueOrder.__init__(self, engine)
        self.order = order
        self.backtracks = threshold if unit == "backtracks" else HUGE
        self.nodes = threshold if unit == "nodes" else HUGE
        self.depth = threshold if unit == "assigned" else HUGE

    @cfunc
    def _over(self) -> bint:
        self.is_over |= self.engine.backtracks >= self.backtracks or self.engine.nodes >= self.nodes
        self.is_over |= self.domains.depth >= self.depth
        return self.is_over

    @cfunc
    def select(self, x: Int) -> Int:
        return self.order.select(x) if self._over() else self.domains.first(x)

    @cfunc
    def select_end(self, x: Int) -> Int:
        return self.order.select_end(x) if self._over() else self.domains.first(x)
