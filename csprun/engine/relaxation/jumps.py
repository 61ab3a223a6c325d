"""Feasibility jump (Luteberget and Sartor 2023): a local search for whole values that satisfy linear rows."""

from collections.abc import Sequence

from cython import cast, cclass, cfunc, declare, double, exceptval, final, pointer, sizeof, void
from cython.cimports.csprun.engine.kernel.native import HUGE, Int, Ints, Words, absolute
from cython.cimports.csprun.engine.kernel.pulse import Pulse
from cython.cimports.csprun.engine.kernel.state import Engine
from cython.cimports.csprun.engine.kernel.stream import below
from cython.cimports.csprun.engine.relaxation.jumps import Entry, Row

from csprun.engine.relaxation.columns import Laid

SAMPLE = declare(Int, 25)  # columns, of which the best moves


@cfunc
@exceptval(check=False)
def violation(row: pointer[Row], total: Int) -> Int:
    return row.low - total if total < row.low else total - row.high if total > row.high else 0


@final
@cclass
class Jumps:
    """A column *jumps* to the other value that has the least weighted violation.

    Where none of a sample gains by that, the violated rows gain weight. `fewest` is the least number of them so far.
    """

    pulse: Pulse
    stream: Words
    rows: pointer[Row]
    members: Ints  # the columns of row i lie from member_start[i] on
    member_start: Ints
    entries: pointer[Entry]  # those of column j lie from entry_start[j] on
    entry_start: Ints
    columns: Int
    lower: Ints
    upper: Ints
    values: Ints
    best: Ints
    violated: Ints
    count: Int
    fewest = declare(Int, visibility="readonly")

    def __init__(self, engine: Engine, rows: Sequence[Laid], bounds: Sequence[tuple[int, int]]) -> None:
        arena, start = engine.domains.arena, [min(max(low, 0), high) for low, high in bounds]
        self.pulse, self.stream, self.columns = engine.domains.pulse, engine.stream("jumps"), len(bounds)
        self.lower, self.upper = arena.copy_of([low for low, _ in bounds]), arena.copy_of([high for _, high in bounds])
        self.values, self.best = arena.copy_of(start), arena.copy_of(start)
        self.rows, self.violated = cast(pointer(Row), arena.raw(len(rows) * sizeof(Row))), arena.ints(len(rows))
        self.members, self.member_start = arena.copy_of([j for row in rows for j in row[1]]), arena.ints(len(rows) + 1)
        entries: list[list[tuple[int, int]]] = [[] for _ in bounds]
        for i, (low, factors, high) in enumerate(rows):
            step: double = 1.0 / max(map(abs, factors.values()))
            self.rows[i] = Row(-HUGE if low is None else low, HUGE if high is None else high, 0, step, step, -1)
            self.member_start[i + 1] = self.member_start[i] + len(factors)
            self._add(i, sum([factor * start[j] for j, factor in factors.items()]))
            for j, factor in factors.items():
                entries[j].append((i, factor))
        entry = self.entries = cast(pointer(Entry), arena.raw(self.member_start[len(rows)] * sizeof(Entry)))
        self.entry_start, self.fewest = arena.ints(self.columns + 1), self.count
        for j in range(self.columns):
            for entry.row, entry.factor in entries[j]:
                entry += 1
            self.entry_start[j + 1] = entry - self.entries

    def walk(self, work: Int) -> list[int]:
        """Go on for so long, or until no row is violated. Return the values that have violated the fewest."""
        deadline = self.pulse.done() + work
        while self.count and self.pulse.done() < deadline:
            self._step()
            if self.count < self.fewest:
                self.fewest = self.count
                self.pulse.count(self.columns // 4)
                for j in range(self.columns):
                    self.best[j] = self.values[j]
        return [self.best[j] for j in range(self.columns)]

    @cfunc
    def _step(self) -> void:
        chosen: Int = -1
        target: Int = 0
        least: double = 0
        for _ in range(min(SAMPLE, 3 * self.count)):
            i = self.violated[below(self.stream, self.count)]
            j = self.members[self.member_start[i] + below(self.stream, self.member_start[i + 1] - self.member_start[i])]
            if self.lower[j] < self.upper[j]:
                value = self._jump(j)
                change = self._change(j, self.values[j], value)
                if chosen < 0 or change < least:
                    chosen, target, least = j, value, change
        self.pulse.spend(200)
        if least >= 0:
            self.pulse.count(2 * self.count)
            for k in range(self.count):
                self.rows[self.violated[k]].weight += self.rows[self.violated[k]].step
        if chosen >= 0 and least <= 0:
            for k in range(self.entry_start[chosen], self.entry_start[chosen + 1]):
                self._add(self.entries[k].row, self.entries[k].factor * (target - self.values[chosen]))
            self.values[chosen] = target

    @cfunc
    @exceptval(check=False)
    def _jump(self, j: Int) -> Int:
        """The violation is convex, so its nearest minimum is found by bisection."""
        value, low, high = self.values[j], self.lower[j], self.upper[j]
        if high - low == 1:
            return low + high - value
        rises = value == low or (value < high and self._change(j, value - 1, value + 1) < 0)
        sign: Int = 1 if rises else -1
        near: Int = 1
        far = absolute((high if rises else low) - value)
        while near < far:
            middle = near + (far - near) // 2
            if self._change(j, value + sign * middle, value + sign * (middle + 1)) < 0:
                near = middle + 1
            else:
                far = middle
        return value + sign * near

    @cfunc
    @exceptval(check=False)
    def _change(self, j: Int, one: Int, other: Int) -> double:
        """Of the weighted violation, from one value of the column to the other."""
        change: double = 0
        self.pulse.count(20 + 6 * (self.entry_start[j + 1] - self.entry_start[j]))
        for k in range(self.entry_start[j], self.entry_start[j + 1]):
            row, factor = self.rows + self.entries[k].row, self.entries[k].factor
            rest = row.total - factor * self.values[j]
            change += row.weight * (violation(row, rest + factor * other) - violation(row, rest + factor * one))
        return change

    @cfunc
    @exceptval(check=False)
    def _add(self, i: Int, amount: Int) -> void:
        row = self.rows + i
        row.total += amount
        if violation(row, row.total) and row.place < 0:
            row.place, self.violated[self.count], self.count = self.count, i, self.count + 1
        elif not violation(row, row.total) and row.place >= 0:
            self.count -= 1
            last = self.violated[row.place] = self.violated[self.count]
            self.rows[last].place = row.place
            row.place = -1
