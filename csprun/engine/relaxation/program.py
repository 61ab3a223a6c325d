"""The propagator that owns the linear program."""

from typing import Any

import cython
from cython import address, bint, cast, ccall, cclass, cfunc, declare, double, exceptval, final, size_t, void
from cython.cimports.csprun.engine.domains import Domains
from cython.cimports.csprun.engine.learning.reason import Reason
from cython.cimports.csprun.engine.native import HUGE, Doubles, Int
from cython.cimports.csprun.engine.propagators.base import Cost, Propagator
from cython.cimports.csprun.engine.relaxation.cut import Cut
from cython.cimports.libc.math import fabs, floor, frexp, ldexp

from csprun.engine.relaxation.columns import Columns
from csprun.engine.relaxation.rows import Rows

LARGEST = 1 << 58  # of a row's terms added up, and of a cut's
SLICE = declare(Int, 30_000_000)  # the work of one call of HiGHS, which no limit can interrupt
TOLERANCE = declare(double, 1e-6)


def relaxation_of(plan: Any, propagators: list, domains: Domains) -> Any:
    """None if nothing linear bears on the objective."""
    source = Rows(plan, propagators)
    found = source.collect(cast(object, domains.pulse).check)
    domains.pulse.spend(1000 * sum([20 + len(row.terms) for row in found]))
    columns = Columns(source.domains, source.functions)
    laid = columns.lay_out(found)
    bounds, rows, kept = columns.bounds(), [], []
    for row, (low, factors, high) in zip(found, laid):
        domains.pulse.spend(500 * len(factors))
        ends = [(factor * bounds[j][0], factor * bounds[j][1]) for j, factor in factors.items()]
        low = None if low is None or low <= sum(map(min, ends)) else low
        high = None if high is None or high >= sum(map(max, ends)) else high
        reach = sum([max(abs(p), abs(q), 1) for p, q in ends]) + abs(low or 0) + abs(high or 0)
        if factors and (low, high) != (None, None) and max(reach, *map(abs, factors.values())) < LARGEST:
            rows.append((low, factors, high, reach))
            kept.append(row)
    statement = plan.provenance and (source, kept)
    return LinearProgram(domains, columns, rows, plan.cost, statement) if rows else None


@final
@cclass
class LinearProgram(Propagator):
    """Any multiples of the rows add up to a valid constraint, if their signs fit the rows' bounds.

    So the duals are scaled and rounded, and the `Cut` is summed in integers (Neumaier, Shcherbina 2004).
    For a proof, `statement` has the `Rows`, and each row as it was before it was laid out.
    """

    def __init__(self, domains: Domains, columns: Any, rows: list, cost: Int, statement: Any) -> None:
        from csprun.engine.relaxation.highs import Highs

        arena = domains.arena
        self.watch(domains, [x for x in columns.first if x >= 0], Cost.COSTLY)
        self.rows, self.columns, self.cost, self.statement = len(rows), columns.count, cost, statement
        self.cuts: list[Cut] = []  # those of the current branch that may have to be explained
        self.first_column = arena.copy_of([columns.first.get(x, -1) for x in range(domains.count)])
        self.width = arena.copy_of([domains.capacity(x) if x in columns.listed else 1 for x in range(domains.count)])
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
            self.start[i + 1], self.reach[i] = self.start[i] + len(rows[i][1]), rows[i][3]
        # A cut takes the best of each variable's values, so the rows that pick one have no part in it.
        picks = [
            (1, dict.fromkeys(range(j, j + domains.capacity(x)), 1), 1)
            for x, j in columns.first.items()
            if x in columns.listed
        ]
        self.highs = Highs([row[:3] for row in rows] + picks, columns.bounds(), columns.first.get(cost, -1))
        lower, upper, values, duals = self.highs.addresses()
        self.lower, self.upper = cast(Doubles, cast(size_t, lower)), cast(Doubles, cast(size_t, upper))
        self.values, self.duals = cast(Doubles, cast(size_t, values)), cast(Doubles, cast(size_t, duals))
        self.size = self.rows + len(picks) + self.columns + self.start[self.rows] // 8
        self.optimal, self.solves, self.most_iterations = False, 0, 0

    def allow(self, work: double) -> None:
        """For each solve from now on."""
        self.most_iterations = int(min(max(work / (6000 + self.size), 100), 1e6))

    @cfunc
    @exceptval(check=False)
    def _update_bounds(self) -> bint:
        """Return whether the last solution lies within them. The cost is left free: the cut weighs it."""
        domains = self.domains
        within: bint = self.optimal
        for i in range(self.arity):
            x = self.scope[i]
            j, state = self.first_column[x], domains.now + x
            if self.width[x] > 1:
                for a in range(self.width[x]):
                    self.upper[j + a] = domains.has(x, a)
                    within &= self.values[j + a] <= self.upper[j + a] + TOLERANCE
            elif x != self.cost:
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
        while self.cuts and cast(Cut, self.cuts[len(self.cuts) - 1]).position >= domains.saved:
            self.cuts.pop()
        consistent = cut.filter()
        if domains.logging and (not consistent or domains.saved > cut.position):
            self.cuts.append(cut)
        return consistent

    @cfunc
    def _solve(self) -> void:
        left, each = self.most_iterations, 6000 + self.size
        while left:
            allowed: Int = min(left, max(SLICE // each, 20))
            iterations: Int
            iterations, self.optimal = self.highs.solve(allowed)
            work: Int = 100_000 + 150 * self.size + iterations * each
            self.domains.pulse.spend(work)
            left = 0 if self.optimal or iterations < allowed else left - allowed

    @cfunc
    def _combine(self) -> Cut:
        magnitude: double = 1e-9
        for i in range(self.rows):
            magnitude += fabs(self.duals[i]) * self.reach[i]
        exponent = declare(cython.int)
        frexp(magnitude, address(exponent))
        least: Int = 0
        multiples: list | None = None if self.statement is None else []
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
        cut: Cut = Cut(self.domains, self.arity, least)
        cut.multiples = multiples
        for i in range(self.arity):
            x = self.scope[i]
            factors, used = self.sums + self.first_column[x], False
            for a in range(self.width[x]):
                used |= factors[a] != 0
            if used:
                cut.add(x, factors, self.width[x])
            for a in range(self.width[x]):
                factors[a] = 0
        for j in range(self.columns):  # what is left belongs to tuples, each of which is at most 1
            cut.least -= max(self.sums[j], 0)
        return cut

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

    def suggestion(self, x: Int) -> int:
        """The index that is left of x and nearest to the last solution, or -1."""
        domains, j = self.domains, self.first_column[x]
        if j < 0 or not self.optimal:
            return -1
        best = a = domains.first(x)
        if self.width[x] > 1:
            while a >= 0:
                best, a = a if self.values[j + a] > self.values[j + best] else best, domains.next(x, a)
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
