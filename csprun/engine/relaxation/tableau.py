"""The dual simplex method on a dense tableau. A small program is solved in less time than a call of HiGHS takes."""

from collections.abc import Sequence

from cython import bint, cast, cclass, cfunc, declare, double, exceptval, final, size_t, void
from cython.cimports.csprun.engine.kernel.memory import Arena
from cython.cimports.csprun.engine.kernel.native import Doubles, Int, Ints
from cython.cimports.libc.math import INFINITY, fabs

from csprun.engine.relaxation.columns import Laid

TOLERANCE = declare(double, 1e-7)  # of a bound
LEAST_PIVOT = declare(double, 1e-8)
MOST_PIVOTS = declare(Int, 2000)  # after which rounding errors are cleared by a fresh start
NONE = declare(Int, -1)


@final
@cclass
class Tableau:
    """It is used as `Highs` is. The variables are the columns, and then the sums of the rows. All have two bounds.

    Line i of the tableau gives the variable `basic[i]` as a weighted sum of the `nonbasic` ones, each of which is at a
    bound. The last line gives the cost in the same way, so it has the reduced costs.
    """

    arena: Arena
    rows: Int
    columns: Int
    width: Int  # of a line in memory
    cost: Int
    first_lines: Doubles
    lines: Doubles
    basic: Ints
    nonbasic: Ints
    at: Doubles  # the value of each nonbasic variable, by its place
    sums: Doubles  # the value of each line
    lower: Doubles
    upper: Doubles
    values: Doubles
    duals: Doubles
    scales: Doubles
    ratios: Doubles
    candidates: Ints
    pivots: Int
    overhead = declare(Int, visibility="readonly")  # the work of a solve
    pivot_work = declare(Int, visibility="readonly")

    def __init__(self, rows: Sequence[Laid], bounds: Sequence[tuple[int, int]], cost: Int) -> None:
        self.arena = arena = Arena()
        self.rows = len(rows)
        self.columns = len(bounds)
        self.width = (self.columns + 3) & ~3
        self.cost = cost
        cells = (self.rows + 1) * self.width
        self.overhead = self.pivot_work = 500 + 10 * self.columns + cells // 3
        self.first_lines, self.lines = arena.doubles(cells), arena.doubles(cells)
        self.basic, self.sums = arena.ints(self.rows), arena.doubles(self.rows + 1)
        self.nonbasic, self.at = arena.ints(self.columns), arena.doubles(self.width)
        self.lower, self.upper = arena.doubles(self.columns + self.rows), arena.doubles(self.columns + self.rows)
        self.values, self.duals = arena.doubles(self.columns), arena.doubles(self.rows)
        self.ratios, self.candidates = arena.doubles(self.columns), arena.ints(self.columns)
        self.scales = arena.doubles(self.rows)
        for j in range(self.columns):
            self.lower[j], self.upper[j] = bounds[j]
        for i in range(self.rows):
            self._state(i, rows[i], bounds)
        if cost >= 0:
            self.first_lines[self.rows * self.width + cost] = 1
        self._start_afresh()

    def _state(self, i: Int, row: Laid, bounds: Sequence[tuple[int, int]]) -> None:
        """A row that lacks a bound gets one that it cannot reach."""
        reach = 1 + 2 * sum([abs(factor) * max(map(abs, bounds[j])) for j, factor in row.factors.items()])
        self.scales[i] = max(map(abs, row.factors.values()))
        self.lower[self.columns + i] = (-reach if row.low is None else row.low) / self.scales[i]
        self.upper[self.columns + i] = (reach if row.high is None else row.high) / self.scales[i]
        for j, factor in row.factors.items():
            self.first_lines[i * self.width + j] = factor / self.scales[i]

    def addresses(self) -> list[int]:
        return [cast(size_t, self.lower), cast(size_t, self.upper), cast(size_t, self.values), cast(size_t, self.duals)]

    def solve(self, most_iterations: Int) -> tuple[int, bool]:
        """From the last basis. Return the iterations, and whether `values` is optimal. `duals` may be a ray."""
        if self.pivots > MOST_PIVOTS + 4 * self.rows:
            self._start_afresh()
        self._evaluate()
        iterations: Int = 0
        while (i := self._leaving()) != NONE and iterations < most_iterations:
            iterations += 1
            rises: bint = self.sums[i] < self.lower[self.basic[i]]
            j = self._entering(i, rises)
            if j == NONE:
                self._read_ray(i, rises)
                return iterations, False
            self._pivot(i, j, self.lower[self.basic[i]] if rises else self.upper[self.basic[i]])
        self._read_solution()
        return iterations, i == NONE

    @cfunc
    @exceptval(check=False)
    def _start_afresh(self) -> void:
        for k in range((self.rows + 1) * self.width):
            self.lines[k] = self.first_lines[k]
        for i in range(self.rows):
            self.basic[i] = self.columns + i
        for j in range(self.columns):
            self.nonbasic[j] = j
            self.at[j] = self.lower[j]
        self.pivots = 0

    @cfunc
    @exceptval(check=False)
    def _evaluate(self) -> void:
        """Each nonbasic variable goes to the bound that its reduced cost favours, so the basis is dual feasible."""
        costs = self.lines + self.rows * self.width
        for j in range(self.columns):
            x = self.nonbasic[j]
            is_high: bint = costs[j] < 0 if fabs(costs[j]) > 1e-12 else self.at[j] >= self.upper[x]
            self.at[j] = self.upper[x] if is_high else self.lower[x]
        for i in range(self.rows + 1):
            self.sums[i] = dot(self.lines + i * self.width, self.at, self.width)

    @cfunc
    @exceptval(check=False)
    def _leaving(self) -> Int:
        """The line whose variable is farthest out of its bounds, for the length of the line."""
        worst: Int = NONE
        farthest: double = 0
        for i in range(self.rows):
            excess: double = max(self.lower[self.basic[i]] - self.sums[i], self.sums[i] - self.upper[self.basic[i]])
            if excess > TOLERANCE * (1 + 1e-4 * fabs(self.sums[i])):
                line = self.lines + i * self.width
                distance: double = excess * excess / (1 + dot(line, line, self.width))
                if distance > farthest:
                    worst, farthest = i, distance
        return worst

    @cfunc
    @exceptval(check=False)
    def _entering(self, i: Int, rises: bint) -> Int:
        """The ratio test with bound flipping: the cheapest variables cross over, while that is too little."""
        line, costs = self.lines + i * self.width, self.lines + self.rows * self.width
        count: Int = 0
        for j in range(self.columns):
            x = self.nonbasic[j]
            can_move: bint = self.at[j] < self.upper[x] if (line[j] > 0) == rises else self.at[j] > self.lower[x]
            if can_move and fabs(line[j]) > LEAST_PIVOT:
                self.candidates[count] = j
                self.ratios[count] = (fabs(costs[j]) + 1e-11) / fabs(line[j])
                count += 1
        missing: double = (
            self.lower[self.basic[i]] - self.sums[i] if rises else self.sums[i] - self.upper[self.basic[i]]
        )
        while count:
            k = least(self.ratios, count)
            j = self.candidates[k]
            x = self.nonbasic[j]
            missing -= fabs(line[j]) * (self.upper[x] - self.lower[x])
            if missing <= TOLERANCE:
                return j
            other: double = self.upper[x] if (line[j] > 0) == rises else self.lower[x]
            self._move(j, other - self.at[j])
            self.at[j] = other
            count -= 1
            self.candidates[k], self.ratios[k] = self.candidates[count], self.ratios[count]
        return NONE

    @cfunc
    @exceptval(check=False)
    def _move(self, j: Int, step: double) -> void:
        """The lines follow a step of the nonbasic variable j."""
        for i in range(self.rows + 1):
            self.sums[i] += step * self.lines[i * self.width + j]

    @cfunc
    @exceptval(check=False)
    def _pivot(self, i: Int, j: Int, bound: double) -> void:
        """The variable of line i leaves the basis at that bound, and the nonbasic variable j takes its line."""
        line = self.lines + i * self.width
        inverse: double = 1 / line[j]
        step: double = (bound - self.sums[i]) * inverse
        self._move(j, step)
        self.sums[i] = self.at[j] + step
        self.at[j] = bound
        self.basic[i], self.nonbasic[j] = self.nonbasic[j], self.basic[i]
        line[j] = -1
        for k in range(self.width):
            line[k] *= -inverse
        for other in range(self.rows + 1):
            factor: double = self.lines[other * self.width + j]
            if other != i and factor != 0:
                self.lines[other * self.width + j] = 0
                if fabs(factor) > 1e-13:
                    add_multiple(self.lines + other * self.width, factor, line, self.width)
        self.pivots += 1

    @cfunc
    @exceptval(check=False)
    def _read_duals(self, line: Doubles, sign: double) -> void:
        for i in range(self.rows):
            self.duals[i] = 0
        for j in range(self.columns):
            if (i := self.nonbasic[j] - self.columns) >= 0:
                self.duals[i] = sign * line[j] / self.scales[i]

    @cfunc
    @exceptval(check=False)
    def _read_ray(self, i: Int, rises: bint) -> void:
        """Line i cannot reach its bound."""
        sign: double = 1 if rises else -1
        self._read_duals(self.lines + i * self.width, -sign)
        if (row := self.basic[i] - self.columns) >= 0:
            self.duals[row] = sign / self.scales[row]

    @cfunc
    @exceptval(check=False)
    def _read_solution(self) -> void:
        self._read_duals(self.lines + self.rows * self.width, 1)
        for j in range(self.columns):
            if self.nonbasic[j] < self.columns:
                self.values[self.nonbasic[j]] = self.at[j]
        for i in range(self.rows):
            if self.basic[i] < self.columns:
                self.values[self.basic[i]] = self.sums[i]


@cfunc
@exceptval(check=False)
def least(numbers: Doubles, count: Int) -> Int:
    """Its place."""
    found: Int = 0
    smallest: double = INFINITY
    for k in range(count):
        if numbers[k] < smallest:
            found, smallest = k, numbers[k]
    return found


# These two take four numbers a step, which the C compiler turns into vector instructions.


@cfunc
@exceptval(check=False)
def dot(left: Doubles, right: Doubles, count: Int) -> double:
    a: double = 0
    b: double = 0
    c: double = 0
    d: double = 0
    for k in range(0, count, 4):
        a += left[k] * right[k]
        b += left[k + 1] * right[k + 1]
        c += left[k + 2] * right[k + 2]
        d += left[k + 3] * right[k + 3]
    return (a + c) + (b + d)


@cfunc
@exceptval(check=False)
def add_multiple(line: Doubles, factor: double, other: Doubles, count: Int) -> void:
    for k in range(0, count, 4):
        a, b, c, d = other[k], other[k + 1], other[k + 2], other[k + 3]
        line[k] += factor * a
        line[k + 1] += factor * b
        line[k + 2] += factor * c
        line[k + 3] += factor * d
