"""The value order that follows hints, such as the values at which a local search has ended."""

from collections.abc import Mapping

from cython import cclass, cfunc, final
from cython.cimports.csprun.engine.heuristics.value_order import ValueOrder
from cython.cimports.csprun.engine.kernel.native import Int, Ints
from cython.cimports.csprun.engine.kernel.state import Engine


@final
@cclass
class Hints(ValueOrder):
    """A variable that has lost its hint, or has none, is left to another order."""

    indexes: Ints
    otherwise: ValueOrder

    def __init__(self, engine: Engine, otherwise: ValueOrder) -> None:
        ValueOrder.__init__(self, engine)
        self.indexes, self.otherwise = self.domains.arena.copy_of([-1] * self.domains.count), otherwise

    def follow(self, values: Mapping[int, int]) -> None:
        for x, value in values.items():
            self.indexes[x] = self.domains.index(x, value)

    @cfunc
    def select(self, x: Int) -> Int:
        return self.indexes[x] if self.domains.has(x, self.indexes[x]) else self.otherwise.select(x)

    @cfunc
    def select_end(self, x: Int) -> Int:
        return self.indexes[x] if self.domains.has(x, self.indexes[x]) else self.otherwise.select_end(x)
