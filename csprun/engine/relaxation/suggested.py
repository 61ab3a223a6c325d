"""The value order that follows the relaxation."""

from cython import cclass, cfunc, final
from cython.cimports.csprun.engine.heuristics.value_order import ValueOrder
from cython.cimports.csprun.engine.kernel.native import Int
from cython.cimports.csprun.engine.kernel.state import Engine


@final
@cclass
class Suggested(ValueOrder):
    """Where the relaxation has not been solved, and for a variable that it lacks, another order chooses."""

    otherwise: ValueOrder

    def __init__(self, engine: Engine, otherwise: ValueOrder) -> None:
        ValueOrder.__init__(self, engine)
        self.otherwise = otherwise

    @cfunc
    def select(self, x: Int) -> Int:
        a: Int = self.engine.relaxation.solved.suggestion(x) if self.engine.is_relaxed() else -1
        return a if a >= 0 else self.otherwise.select(x)

    @cfunc
    def select_end(self, x: Int) -> Int:
        a: Int = self.engine.relaxation.solved.suggestion(x) if self.engine.is_relaxed() else -1
        return a if a >= 0 else self.otherwise.select_end(x)
