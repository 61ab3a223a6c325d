"""The propagator that owns the linear program."""

from typing import TYPE_CHECKING

import cython
from cython import (
    NULL,
    address,
    bint,
    cast,
    ccall,
    cclass,
    cfunc,
    declare,
    double,
    exceptval,
    final,
    pointer,
    size_t,
    void,
)
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.native import HUGE, Doubles, Int, Ints
from cython.cimports.csprun.engine.kernel.propagator import Cost, Propagator
from cython.cimports.csprun.engine.kernel.reason import Reason
from cython.cimports.csprun.engine.relaxation.cut import Cut
from cython.cimports.libc.math import fabs, floor, frexp, ldexp

from csprun.engine.relaxation.columns import MOST_VALUES

if TYPE_CHECKING:
    from csprun.engine.relaxation.stating import Statement

SLICE = declare(Int, 30_000_000)  # the work of one call of HiGHS, which no limit can interrupt
TOLERANCE = declare(double, 1e-6)


@final
@cclass
class LinearProgram(Propagator):
    """Any multiples of the rows add up to a valid constraint, if their signs fit the rows' bounds.

    So the duals are scaled and rounded, and the `Cut` is summed in integers (Neumaier, Shcherbina 2004).
    """

    def __init__(self, domains: Domains, statement: "Statement") -> None:
        arena, columns, rows = domains.arena, statement.columns, statement.rows
        reaches = statement.reaches()
        self.watch(domains, columns.variables, Cost.COSTLY)
        self.rows, self.columns, self.cost = len(rows), len(columns.held), statement.source.plan.cost
        self.cost_column = statement.cost
        self.proves = statement.source.plan.provenance is not None
        self.cuts: list[Cut] = []  # those of the current branch that may have to be explained
        self.value_column = arena.copy_of([columns.value.get(x, -1) for x in range(domains.count)])
        self.listed, self.worths = cast(pointer(Ints), arena.words(domains.count)), arena.ints(MOST_VALUES)
        for x, listed in columns.listed.items():
            self.listed[x] = arena.copy_of(listed)
        self.lows = arena.copy_of([-HUGE if row[0] is None else row[0] for row in rows])
        self.tops = arena.copy_of([HUGE if row[2] is None else row[2] for row in rows])
        self.places = arena.copy_of([column for row in rows for column in row[1]])
        self.factors = arena.copy_of([factor for row in rows for factor in row[1].values()])
        self.start, self.reach, self.sums = (
            arena.ints(self.rows + 1),
            arena.doubles(self.rows),
            arena.ints(self.columns),
        )
        for i in range(self.rows):
            self.start[i + 1], self.reach[i] = self.start[i] + len(rows[i][1]), reaches[i]
        self.root_values, self.root_costs = arena.doubles(self.columns), arena.doubles(self.columns)
        self.solver = statement.solver()
        lower, upper, values, duals = self.solver.addresses()
        self.lower, self.upper = cast(Doubles, cast(size_t, lower)), cast(Doubles, cast(size_t, upper))
        self.values, self.duals = cast(Doubles, cast(size_t, values)), cast(Doubles, cast(size_t, duals))
        self.overhead, self.pivot_work = self.solver.overhead, self.solver.pivot_work
        self.optimal, self.solves, self.most_iterations = False, 0, 0

    def allow(self, work: double) -> None:
        """For each solve from now on."""
        self.most_iterations = int(min(max(work / self.pivot_work, 100), 1e6))

    @cfunc
    @exceptval(check=False)
    def _update_bounds(self) -> bint:
        """Return whether the last solution lies within them. The cost is left free: the cut weighs it."""
        domains = self.domains
        within: bint = self.optimal
        for i in range(self.arity):
            x = self.scope[i]
            j, listed, state = self.value_column[x], self.listed[x], domains.now + x
            if listed != NULL:
                for a in range(domains.capacity(x)):
                    self.upper[listed[a]] = 0
                for a in range(state.first, state.last + 1):
                    self.upper[listed[a]] = max(self.upper[listed[a]], domains.has(x, a))
                for a in range(domains.capacity(x)):
                    within &= self.values[listed[a]] <= self.upper[listed[a]] + TOLERANCE
            if j >= 0 and x != self.cost:
                self.lower[j] = state.first if domains.capacity(x) <= 2 else state.min
                self.upper[j] = state.last if domains.capacity(x) <= 2 else state.max
                within &= self.lower[j] - TOLERANCE <= self.values[j] <= self.upper[j] + TOLERANCE
        return within

    @cfunc
    def propagate(self, y: Int) -> bint:
        domains = self.domains
        domains.pulse.spend(4 * self.columns)
        if self._update_bounds() and self.solves == self.solved_above:
            return True
        self._solve()
        self.solves += 1
        domains.trail.set(address(self.solved_above), self.solves)
        cut = self._combine()
        domains.pulse.count(1000 + 30 * self.columns + self.start[self.rows] // 4)
        while self.cuts and cast(Cut, self.cuts[len(self.cuts) - 1]).position >= domains.saved:
            self.cuts.pop()
        consistent = cut.filter()
        if domains.logging and (not consistent or domains.saved > cut.position):
            self.cuts.append(cut)
        return consistent

    @cfunc
    def _solve(self) -> void:
        left, each = self.most_iterations, self.pivot_work
        while left:
            allowed: Int = min(left, max(SLICE // each, 20))
            iterations: Int
            iterations, self.optimal = self.solver.solve(allowed)
            self.domains.pulse.spend(self.overhead + iterations * each)
            left = 0 if self.optimal or iterations < allowed else left - allowed

    @cfunc
    def _combine(self) -> Cut:
        magnitude: double = 1e-9
        for i in range(self.rows):
            magnitude += fabs(self.duals[i]) * self.reach[i]
        exponent = declare(cython.int)
        frexp(magnitude, address(exponent))
        least: Int = 0
        multiples: list | None = [] if self.proves else None
        for j in range(self.columns):
            self.sums[j] = 0
        if magnitude < 1e200:
            for i in range(self.rows):
                multiple = (
                    cast(Int, ldexp(self.duals[i], 58 - exponent))
                    if fabs(self.duals[i]) * self.reach[i] > 1e-12 * magnitude
                    else 0
                )
                side = self.lows[i] if multiple > 0 else self.tops[i]
                if multiple and side != HUGE and side != -HUGE:
                    least += multiple * side
                    if multiples is not None:
                        multiples.append((i, multiple))
                    for k in range(self.start[i], self.start[i + 1]):
                        self.sums[self.places[k]] += multiple * self.factors[k]
        if self.optimal and not self.domains.depth:
            self._note_root()
        cut: Cut = Cut(self.domains, self.arity, least)
        cut.multiples = multiples
        for i in range(self.arity):
            self._take(cut, self.scope[i])
        for j in range(self.columns):  # what is left belongs to tuples, each of which is at most 1
            cut.least -= max(self.sums[j], 0)
        return cut

    @cfunc
    def _take(self, cut: Cut, x: Int) -> void:
        """Move the sums of its columns into the cut."""
        domains, j, listed = self.domains, self.value_column[x], self.listed[x]
        factor: Int = self.sums[j] if j >= 0 else 0
        used: bint = factor != 0
        self.worths[0] = factor
        if listed != NULL:
            for a in range(domains.capacity(x)):
                self.worths[a] = self.sums[listed[a]] + factor * domains.value(x, a)
                used |= self.worths[a] != 0
            for a in range(domains.capacity(x)):
                self.sums[listed[a]] = 0
        if j >= 0:
            self.sums[j] = 0
        if used:
            cut.add(x, self.worths, 1 if listed == NULL else domains.capacity(x))

    @cfunc
    def explain(self, why: Reason) -> bint:
        return self.cut_at(why.moment).explain(why)

    @ccall
    def cut_at(self, moment: Int) -> Cut:
        low: Int = 0
        high: Int = len(self.cuts) - 1
        while low < high:  # the last cut that began by then
            middle = (low + high + 1) // 2
            if cast(Cut, self.cuts[middle]).position > moment:
                high = middle - 1
            else:
                low = middle
        return self.cuts[low]

    def agreement(self, x: Int, a: Int) -> double:
        """Of the latest solution at the root with x = a: 0 if it has another value, or else the reduced cost."""
        j, listed = self.value_column[x], self.listed[x]
        if j < 0 and listed == NULL:
            return 1
        column: Int = j if listed == NULL else listed[a]
        wanted: double = 1 if listed != NULL else a if self.domains.capacity(x) <= 2 else self.domains.value(x, a)
        return 0 if fabs(self.root_values[column] - wanted) > 0.01 else self.root_costs[column] + 0.01

    @cfunc
    def _note_root(self) -> void:
        """The reduced costs are scaled to a mean of 1."""
        total: double = 1
        for j in range(self.columns):
            total += fabs(self.sums[j])
        for j in range(self.columns):
            self.root_values[j] = self.values[j]
            self.root_costs[j] = fabs(self.sums[j]) * self.columns / total

    def suggestion(self, x: Int) -> int:
        """The index that is left of x and nearest to the last solution, or -1."""
        domains, j, listed = self.domains, self.value_column[x], self.listed[x]
        if not self.optimal or (j < 0 and listed == NULL):
            return -1
        best = a = domains.first(x)
        if listed != NULL:
            while a >= 0:
                nearer: bint = j >= 0 and listed[a] == listed[best] and domains.value(x, a) < self.values[j] + 0.5
                best, a = (
                    a if nearer or self.values[listed[a]] > self.values[listed[best]] else best,
                    domains.next(x, a),
                )
            return best
        nearest: double = floor(self.values[j] + 0.5)
        if domains.capacity(x) <= 2:
            return domains.last(x) if nearest >= 1 else best
        value: Int = (
            domains.min(x)
            if nearest <= domains.min(x)
            else domains.max(x)
            if nearest >= domains.max(x)
            else cast(Int, nearest)
        )
        a = domains.ceiling(x, min(max(value, domains.min(x)), domains.max(x)))
        return a if domains.has(x, a) else domains.next(x, a)
