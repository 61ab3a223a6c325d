"""Correlation-based search (Wang, Xia, Yap 2017)."""

from cython import bint, cast, cclass, cfunc, double, final, void
from cython.cimports.csprun.engine.heuristics.variable_order import VariableOrder
from cython.cimports.csprun.engine.kernel.events import Event
from cython.cimports.csprun.engine.kernel.native import Cells, Int, Ints
from cython.cimports.csprun.engine.kernel.queue import Queue
from cython.cimports.csprun.engine.kernel.state import Engine
from cython.cimports.libc.math import INFINITY

from csprun.errors import Unsupported

MOST_VARIABLES = 20_000


@final
@cclass
class Correlation(VariableOrder):
    """crbs-sum, or crbs-max, over a symmetric matrix of how often assigning one variable shrinks another."""

    n: Int
    theta: double
    by_maximum: bint
    matrix: Cells
    total: Ints  # each row's sum
    past_total: Ints  # and its sum over the variables that are marked `past`
    past: Ints
    change: Ints
    flips: Queue

    def __init__(self, engine: Engine, theta: double, aggregate: str) -> None:
        VariableOrder.__init__(self, engine)
        arena, n = self.domains.arena, self.domains.originals
        if n > MOST_VARIABLES:
            raise Unsupported(f"crbs keeps a number for each pair of variables, and takes at most {MOST_VARIABLES:,}")
        self.n, self.theta, self.by_maximum = n, theta, aggregate == "max"
        self.matrix = cast(Cells, arena.raw(4 * n * n))
        self.total, self.past_total, self.past, self.change = (
            arena.ints(n),
            arena.ints(n),
            arena.ints(n),
            arena.ints(n),
        )
        self.flips = self.future.flips()
        engine.events.listen(self, Event.ASSIGNED)

    @cfunc
    def _add(self, x: Int, y: Int, amount: Int) -> void:
        self.matrix[x * self.n + y] += amount
        self.total[x] += amount
        self.past_total[x] += amount * self.past[y]

    @cfunc
    def assigned(self, x: Int, a: Int, consistent: bint) -> void:
        self.domains.pulse.spend(8 * self.n)
        for y in range(self.n):
            self.change[y] = -1 if consistent else 1
        if consistent:
            for k in range(self.domains.list_shrunk()):
                self.change[self.domains.shrunk[k]] = 1
        self._add(x, x, -1 if consistent else 2)
        for y in range(self.n):
            if y != x:
                self._add(x, y, self.change[y])
                self._add(y, x, self.change[y])

    @cfunc
    def prepare(self) -> void:
        while not self.flips.empty():
            y = self.flips.pop()
            step = (not self.future.has(y)) - self.past[y]
            self.past[y] += step
            if step:
                for x in range(self.n):
                    self.past_total[x] += step * self.matrix[y * self.n + x]

    @cfunc
    def score(self, x: Int) -> double:
        if not self.by_maximum:
            return (self.past_total[x] + self.theta * (self.total[x] - self.past_total[x])) / self.domains.size(x)
        self.domains.pulse.spend(self.n)
        largest: double = -INFINITY if self.future.count < self.n else 0
        for y in range(self.n):
            if self.past[y]:
                largest = max(largest, self.matrix[x * self.n + y])
        return largest / self.domains.size(x)
