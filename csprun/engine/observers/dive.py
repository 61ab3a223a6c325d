"""What the measures of promise and of fail-firstness share: decisions that are no part of a run's search."""

from cython import bint, cclass, cfunc
from cython.cimports.csprun.engine.heuristics.variable_order import VariableOrder
from cython.cimports.csprun.engine.kernel.events import Event
from cython.cimports.csprun.engine.kernel.native import Int
from cython.cimports.csprun.engine.kernel.state import Engine


@cclass
class Dive:
    """To be used once the engine's root is consistent."""

    def __init__(self, engine: Engine, order: VariableOrder, stream: str) -> None:
        self.engine, self.domains, self.order = engine, engine.domains, order
        self.stream = engine.stream(stream)

    @cfunc
    def assign(self, x: Int, a: Int) -> bint:
        self.domains.pulse.spend(256)
        self.engine.events.tell(Event.DECIDING, x, a, 0)
        self.domains.push()
        self.domains.decide(x, a)
        consistent = self.engine.consistency.enforce(x)
        self.engine.failures += not consistent
        self.engine.events.tell(Event.ASSIGNED, x, a, consistent)
        return consistent

    @cfunc
    def solved(self) -> bint:
        self.engine.future.update()
        return self.engine.future.count == 0
