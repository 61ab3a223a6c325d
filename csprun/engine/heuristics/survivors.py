"""Survivors-first value ordering (Zhang, Epstein 2008)."""

from cython import bint, cast, cclass, cfunc, double, exceptval, final, inline, pointer, void
from cython.cimports.csprun.engine.events import Event
from cython.cimports.csprun.engine.heuristics.value_order import ValueOrder
from cython.cimports.csprun.engine.native import HUGE, Int, Ints, Word, Words, clear, ctz, lowest, next_bit, set_bit
from cython.cimports.csprun.engine.state import Engine


@final
@cclass
class Survivors(ValueOrder):
    """RVO prefers the values removed least often (R); RSVO, least often per challenge (R / S).

    A variable of one word counts its `revisions`, which are challenges of the values that were `present` at the latest.
    """

    relative: bint
    tie_range: double
    removed: Ints
    challenged: Ints
    before: pointer[Words]  # each domain at the start of its latest revision; empty if that one does not count
    tied: Words
    revisions: Ints
    present: Words
    is_idle: bint  # whether the block in hand is revised against a past variable

    def __init__(self, engine: Engine, relative: bint, tie_range: double) -> None:
        ValueOrder.__init__(self, engine)
        arena = self.domains.arena
        self.relative, self.tie_range = relative, tie_range
        self.removed, self.challenged = arena.ints(self.domains.slots), arena.ints(self.domains.slots)
        self.revisions, self.present = arena.ints(self.domains.originals), arena.words(self.domains.originals)
        self.tied = arena.words(self.domains.widest)
        self.before = cast(pointer(Words), arena.words(self.domains.originals))
        for x in range(self.domains.originals):
            self.before[x] = arena.words(self.domains.words(x))
        for event in Event.REVISING, Event.PRUNED, Event.WIPED_OUT:
            engine.events.listen(self, event)

    @cfunc
    @exceptval(check=False)
    def _tally(self, counts: Ints, x: Int, but_the_current: bint) -> void:
        for w in range(self.domains.words(x)):
            rest = self.before[x][w] & ~self.domains.bits(x)[w] if but_the_current else self.before[x][w]
            while rest:
                counts[self.domains.slot(x, 64 * w + ctz(rest))] += 1
                rest &= rest - 1

    @cfunc
    @exceptval(check=False)
    def revising(self, x: Int, y: Int) -> void:
        counts: Word = self.engine.future.holds_now(x) & self.engine.future.holds_now(y)
        self.is_idle = False
        for w in range(self.domains.words(x)):
            self.before[x][w] = self.domains.bits(x)[w] * counts
        if self.relative and counts and self.domains.words(x) == 1:
            self._challenge(x)
        elif self.relative:
            self._tally(self.challenged, x, False)

    @cfunc
    @exceptval(check=False)
    def revising_all(self, variables: Ints, count: Int, y: Int, may_prune: bint) -> void:
        now, before, future = self.domains.now, self.before, self.engine.future
        self.is_idle = not future.holds_now(y)
        if self.is_idle or not (may_prune or self.relative):
            return
        self.domains.pulse.count(2 * count)
        singletons_count = future.singletons_count
        for i in range(count):
            x = variables[i]
            is_future: bint = (now[x].size > 1) | (now[x].assigned < singletons_count)
            before[x][0] = now[x].word * is_future
            if self.relative and is_future:
                self._challenge(x)

    @cfunc
    @exceptval(check=False)
    def spared(self, variables: Ints, count: Int) -> void:
        if self.relative and not self.is_idle:
            for i in range(count):
                self.revisions[variables[i]] -= self.engine.future.holds_now(variables[i])

    @cfunc
    @inline
    @exceptval(check=False)
    def _challenge(self, x: Int) -> void:
        """A value that leaves is credited with the revisions so far, and one that comes back is debited."""
        word, revisions = self.domains.now[x].word, self.revisions[x]
        if word != self.present[x]:
            challenged = self.challenged + self.domains.slot(x, 0)
            rest, self.present[x] = word ^ self.present[x], word
            while rest:
                challenged[ctz(rest)] += -revisions if word & lowest(rest) else revisions
                rest &= rest - 1
        self.revisions[x] = revisions + 1

    @cfunc
    def pruned(self, x: Int, c: Int, count: Int, y: Int) -> void:
        if x != y and not self.is_idle:
            self._tally(self.removed, x, True)
            for w in range(self.domains.words(x)):
                self.before[x][w] &= self.domains.bits(x)[w]

    @cfunc
    def wiped_out(self, x: Int, c: Int, y: Int) -> void:
        if x != y and not self.is_idle:
            self._tally(self.removed, x, False)
            clear(self.before[x], self.domains.words(x))

    @cfunc
    def score(self, x: Int, a: Int) -> double:
        slot = self.domains.slot(x, a)
        challenges: Int = self.challenged[slot] + self.revisions[x] * (self.present[x] >> (a & 63) & 1)
        return -cast(double, self.removed[slot]) / (challenges or 1)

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
