"""VSIDS (Moskewicz et al. 2001): the variables that took part in the analysis of recent failures."""

from cython import NULL, address, bint, cast, cclass, cfunc, declare, double, exceptval, final, void
from cython.cimports.csprun.engine.heuristics.phases import Phases
from cython.cimports.csprun.engine.heuristics.variable_order import VariableOrder
from cython.cimports.csprun.engine.kernel.atoms import AMONG, AT_LEAST, AT_MOST, Atom
from cython.cimports.csprun.engine.kernel.events import Event
from cython.cimports.csprun.engine.kernel.native import Doubles, Int, Ints, Word, Words, clz, ctz, has_several
from cython.cimports.csprun.engine.kernel.state import Engine
from cython.cimports.csprun.engine.learning.analysis import Analysis

LEAST_ACTIVITY = declare(double, 1e-150)  # of a variable that has any


@final
@cclass
class ConflictActivity(VariableOrder):
    """Each gains `gain`, which grows in place of a decay of all the others.

    A helper with at most `helpers` values is chosen if it is more active than any variable. Those wait in a heap, and
    the ones found fixed are `parked` until a backtrack. If it `splits`, a variable that the latest analysis met as a
    bound is split at that bound. If it works `alone`, the clauses of other orders' runs do not count.
    If it `defers_wide` variables, it takes one that keeps only its bounds after all the others, and all such helpers.
    """

    activity: Doubles
    gained_in: Ints
    gain: double
    decay: double
    power: double
    helpers: Int
    heap: Ints
    place: Ints  # in the heap, from 1; 0 outside it
    size: Int
    parked: Ints
    parked_now: Int
    parked_ever: Int
    alone: bint
    defers_wide: bint
    asked_in: Int  # the latest run in which it has chosen
    cuts: Ints  # if it splits

    def __init__(
        self,
        engine: Engine,
        decay: double,
        over_domain: bint,
        helpers: Int,
        alone: bint,
        splits: bint = False,
        defers_wide: bint = False,
    ) -> None:
        VariableOrder.__init__(self, engine)
        arena, n = self.domains.arena, self.domains.count
        self.activity, self.gained_in = arena.doubles(n), arena.ints(n)
        self.gain, self.decay, self.power, self.helpers = 1, decay, over_domain, helpers
        self.heap, self.place, self.parked = arena.ints(n + 1), arena.ints(n), arena.ints(n)
        self.cuts = arena.copy_of([-1] * n) if splits else NULL
        self.alone = alone
        self.defers_wide = defers_wide
        for x in range(self.domains.originals, n if defers_wide else 0):
            if 1 < self.domains.capacity(x) <= helpers:
                self.activity[x] = LEAST_ACTIVITY
                self.size += 1
                self._rise(x, self.size)
        self.is_local(None)
        engine.learner(Phases, ())
        engine.events.listen(self, Event.LEARNT)
        engine.events.listen(self, Event.WIPED_OUT)

    @cfunc
    def score(self, x: Int) -> double:
        """Before any failure, the smallest domain."""
        size = self.domains.size(x)
        if self.defers_wide and self.domains.is_interval(x):
            return -1 / (1 + self.activity[x])
        return self.activity[x] / size if self.power else self.activity[x] + 1e-200 / size

    @cfunc
    def chooses_helpers(self) -> bint:
        return True

    @cfunc
    @exceptval(check=False)
    def split_point(self, x: Int) -> Int:
        return -1 if self.cuts == NULL else self.cuts[x]

    @cfunc
    def learnt(self) -> void:
        if self.alone and self.asked_in != self.engine.restarts:
            return
        premises = cast(Analysis, self.engine.analysis).premises
        for k in range(premises.count):
            x: Int = premises.members[k].atom.x
            if self.cuts != NULL:
                self._note_bound(premises.members[k].atom)
            if self.gained_in[x] != premises.analysis:
                self.gained_in[x] = premises.analysis
                self._bump(x)
        self._age()

    @cfunc
    @exceptval(check=False)
    def _note_bound(self, atom: Atom) -> void:
        cut: Int = cast(Int, atom.data) - 1 if atom.kind == AT_LEAST else atom.data if atom.kind == AT_MOST else -1
        if atom.kind == AMONG:
            lacks: Word = cast(Analysis, self.engine.analysis).log.root(atom.x).word & ~atom.data
            if lacks and has_several(atom.data):
                below: bint = 63 - clz(lacks) < ctz(atom.data)
                cut = ctz(atom.data) - 1 if below else 63 - clz(atom.data) if 63 - clz(atom.data) < ctz(lacks) else -1
        self.cuts[atom.x] = cut

    @cfunc
    def wiped_out(self, x: Int, c: Int, y: Int) -> void:
        """Until a run has learnt, the variables of the failed constraint gain."""
        if self.engine.analysis is None:
            for i in range(self.engine.graph.arity(c)):
                self._bump(self.engine.graph.scope(c)[i])
            self._age()

    @cfunc
    @exceptval(-1, check=False)
    def _bump(self, x: Int) -> bint:
        fresh: bint = self.activity[x] == 0
        self.activity[x] += self.gain
        if x < self.domains.originals:
            self.rescore(x)
        elif self.place[x]:
            self._rise(x, self.place[x])
        elif fresh and self.domains.capacity(x) <= self.helpers:
            self.size += 1
            self._rise(x, self.size)
        return True

    @cfunc
    def _age(self) -> void:
        self.gain /= self.decay
        if self.gain > 1e100:
            self.gain *= 1e-100
            for x in range(self.domains.count):
                self.activity[x] = max(self.activity[x] * 1e-100, LEAST_ACTIVITY) if self.activity[x] else 0
            if self.outdated is not None:
                self.forget_ranking()

    @cfunc
    def select(self, among: Words) -> Int:
        x, self.asked_in = VariableOrder.select(self, among), self.engine.restarts
        if among != NULL or not self.engine.learns or self.engine.enumerates or self.sign < 0:
            return x
        for k in range(self.parked_now, self.parked_ever):
            self.size += 1
            self._rise(self.parked[k], self.size)
        self.parked_ever = self.parked_now
        least = self.score(x)
        while self.size and self.domains.fixed(self.heap[1]) and self.activity[self.heap[1]] > least:
            self.parked[self.parked_ever], self.parked_ever = self._pop(), self.parked_ever + 1
        self.domains.trail.set(address(self.parked_now), self.parked_ever)
        return (
            self.heap[1]
            if self.size and not self.domains.fixed(self.heap[1]) and self.score(self.heap[1]) > least
            else x
        )

    @cfunc
    @exceptval(check=False)
    def _rise(self, x: Int, place: Int) -> void:
        while place > 1 and self.activity[self.heap[place >> 1]] < self.activity[x]:
            self.heap[place] = self.heap[place >> 1]
            self.place[self.heap[place]], place = place, place >> 1
        self.heap[place], self.place[x] = x, place

    @cfunc
    @exceptval(check=False)
    def _pop(self) -> Int:
        top, last = self.heap[1], self.heap[self.size]
        place: Int = 1
        child: Int
        self.size -= 1
        while 2 * place <= self.size:
            child = 2 * place
            child += child < self.size and self.activity[self.heap[child + 1]] > self.activity[self.heap[child]]
            self.heap[place] = self.heap[child]
            self.place[self.heap[place]], place = place, child
        self._rise(last, place)
        self.place[top] = 0
        self.domains.pulse.count(32)
        return top
