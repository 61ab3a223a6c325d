"""Survivors-first value ordering (Zhang, Epstein 2008).

This file is compiled twice, the second time as `survivors_avx2`.
"""

from cython import bint, cast, cclass, cfunc, double, exceptval, final, inline, p_uchar, pointer, void
from cython.cimports.csprun.engine.domains import Domains
from cython.cimports.csprun.engine.events import Event
from cython.cimports.csprun.engine.heuristics.value_order import ValueOrder
from cython.cimports.csprun.engine.native import ALL, HUGE, Int, Ints, Word, Words, clear, ctz, next_bit, set_bit
from cython.cimports.csprun.engine.propagators.vectors import Vector
from cython.cimports.csprun.engine.state import Engine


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
    def _in_bytes(self, values: Word, half: Int) -> Vector:
        return (values >> self.shifts[half]) & (ALL // 255)

    @cfunc
    @inline
    @exceptval(check=False)
    def add(self, x: Int, values: Word) -> void:
        if self.raised[x] == 255:
            self._empty_recent(x)
        self.raised[x] += 1
        recent, low, high = self.recent + 2 * x, self._in_bytes(values, 0), self._in_bytes(values, 1)
        recent[0] += low
        recent[1] += high

    @cfunc
    @inline
    @exceptval(check=False)
    def take_back(self, x: Int, values: Word) -> void:
        """What was added last."""
        for half in range(2):
            self.recent[2 * x + half] -= self._in_bytes(values, half)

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
    @inline
    @exceptval(check=False)
    def _future_values(self, x: Int) -> Word:
        return self.domains.now[x].word * self.engine.future.holds_now(x)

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
            for i in range(count):
                self.challenged.add(variables[i], self._future_values(variables[i]))

    @cfunc
    @exceptval(check=False)
    def spared(self, variables: Ints, count: Int) -> void:
        if self.block_counts and self.relative:
            for i in range(count):
                self.challenged.take_back(variables[i], self._future_values(variables[i]))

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
            self.removed.add(x, self._future_values(x) * self.block_counts)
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
