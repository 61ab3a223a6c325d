"""Cardinality by flow (Régin 1996): arc consistent on the variables, between the bounds of all the counts at once."""

from collections.abc import Sequence

from cython import bint, cast, cclass, cfunc, exceptval, final, pointer, void
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.native import Int, Ints, Word, Words, bit, ctz, lowest
from cython.cimports.csprun.engine.kernel.propagator import Cost
from cython.cimports.csprun.engine.kernel.reason import Reason
from cython.cimports.csprun.engine.propagators.backoff import BackingOff


@final
@cclass
class Flow(BackingOff):
    """Posted beside `Cardinality`, with the same arguments. A set of values is a word of their positions.

    Each variable sends a unit to one of its values. In the residual graph, a value leads to the other values of its
    variables, and one that may have more leads to all that may have less.
    """

    variables: Int
    values: Int  # with the position of all those that are not counted
    positions: pointer[Ints]
    rows: Words  # each variable's values
    sent: Ints  # each variable's value in the flow. It outlives backtracking, as a first guess
    low: Ints
    high: Ints
    load: Ints
    leads: Words
    came_from: Ints
    reached: Word  # after a failure: values to which too many variables are confined
    overloaded: bint  # whether that is for their upper bounds, or else for the lower bounds of the others

    def __init__(
        self,
        domains: Domains,
        variables: Sequence[int],
        positions: Sequence[Sequence[int]],
        counts: Sequence[int],
        backs_off: bint,
    ) -> None:
        self.watch(domains, [*variables, *counts], Cost.COSTLY)
        arena, n, m = domains.arena, len(variables), len(counts) + 1
        self.variables, self.values, self.work, self.backoff.most = n, m, 16, 4 * n * backs_off
        self.positions = cast(pointer(Ints), arena.words(n))
        for i in range(self.variables):
            self.positions[i] = arena.copy_of(positions[i])
        self.rows, self.sent, self.leads = arena.words(n), arena.ints(n), arena.words(m)
        self.low, self.high, self.load, self.came_from = arena.ints(m), arena.ints(m), arena.ints(m), arena.ints(m)
        self.high[self.values - 1] = self.variables

    @cfunc
    @exceptval(check=False)
    def _read(self, why: Reason | None) -> void:
        """The current domains, or those that `why` shows."""
        domains = self.domains
        for v in range(self.values - 1):
            count = self.scope[self.variables + v]
            state = domains.now + count if why is None else why.state(count)
            self.low[v], self.high[v] = state.min, state.max
        for i in range(self.variables):
            x, positions = self.scope[i], self.positions[i]
            row: Word = 0
            for w in range(domains.words(x)):
                rest = domains.bits(x)[w] if why is None else why.word(x, w)
                while rest:
                    row |= bit(positions[64 * w + ctz(rest)])
                    rest &= rest - 1
            self.rows[i], self.sent[i] = row, self.sent[i] if row & bit(self.sent[i]) else ctz(row)
            domains.pulse.count(8 + 2 * domains.size(x))

    @cfunc
    @exceptval(check=False)
    def _above(self, greater: Ints, lesser: Ints) -> Word:
        """The values for which the one figure is above the other."""
        found: Word = 0
        for v in range(self.values):
            found |= bit(v) * (greater[v] > lesser[v])
        return found

    @cfunc
    @exceptval(-1, check=False)
    def _find_flow(self) -> bint:
        while True:
            self.domains.pulse.spend(4 * self.variables + 8 * self.values)
            for v in range(self.values):
                self.load[v] = self.leads[v] = 0
            for i in range(self.variables):
                self.load[self.sent[i]] += 1
                self.leads[self.sent[i]] |= self.rows[i]
            over, under = self._above(self.load, self.high), self._above(self.low, self.load)
            if not over | under:
                return True
            self.overloaded = over != 0
            sources = lowest(over) if over else self._above(self.load, self.low)
            if not self._augment(sources, self._above(self.high, self.load) if over else under):
                return False

    @cfunc
    @exceptval(check=False)
    def _augment(self, sources: Word, sinks: Word) -> bint:
        """Move one unit from a source to a sink."""
        pending = self.reached = sources
        while pending and not self.reached & sinks:
            u = ctz(pending)
            fresh: Word = self.leads[u] & ~self.reached
            pending, self.reached = (pending & (pending - 1)) | fresh, self.reached | fresh
            while fresh:
                self.came_from[ctz(fresh)] = u
                fresh &= fresh - 1
        if not self.reached & sinks:
            return False
        v: Int = ctz(self.reached & sinks)
        while not sources & bit(v):
            i: Int = 0
            while self.sent[i] != self.came_from[v] or not self.rows[i] & bit(v):
                i += 1
            self.sent[i], v = v, self.came_from[v]
        return True

    @cfunc
    @exceptval(-1, check=False)
    def prune(self) -> bint:
        self._read(None)
        return self._find_flow() and self._filter()

    @cfunc
    @exceptval(-1, check=False)
    def _filter(self) -> bint:
        """A variable can take another value only if that leads back to its own. The closure is Warshall's."""
        domains, leads = self.domains, self.leads
        may_have_less = self._above(self.load, self.low)
        for v in range(self.values):
            leads[v] |= bit(v) | may_have_less * (self.load[v] < self.high[v])
        for u in range(self.values):
            for v in range(self.values):
                leads[v] |= leads[u] * (leads[v] & bit(u) != 0)
        domains.pulse.count(2 * self.values * self.values)
        for i in range(self.variables):
            x, own = self.scope[i], bit(self.sent[i])
            a = domains.first(x)
            while a >= 0:
                if not leads[self.positions[i][a]] & own and not domains.remove(x, a):
                    return False
                a = domains.next(x, a)
        return True

    @cfunc
    def explain(self, why: Reason) -> bint:
        """More variables are confined to a set of values than its counts allow, or than the others can spare."""
        self._read(why)
        if self._find_flow():
            return False
        allowed: Int = 0 if self.overloaded else self.variables
        for v in range(self.values - 1):
            count = self.scope[self.variables + v]
            inside: bint = self.reached & bit(v) != 0
            if self.overloaded and inside:
                allowed += self.high[v]
                why.at_most(count, self.high[v])
            elif not self.overloaded and not inside:
                allowed -= self.low[v]
                why.at_least(count, self.low[v])
        for i in range(self.variables):
            if allowed >= 0 and not self.rows[i] & ~self.reached:
                allowed -= 1
                self._state_confined(why, i)
        return True

    @cfunc
    def _state_confined(self, why: Reason, i: Int) -> void:
        x = self.scope[i]
        for w in range(self.domains.words(x)):
            rest: Word = why.root_word(x, w)
            outside: Word = 0
            while rest:
                outside |= lowest(rest) * (self.reached & bit(self.positions[i][64 * w + ctz(rest)]) == 0)
                rest &= rest - 1
            why.lacks_word(x, w, outside)
