"""Writes each step of a search as a line."""

from collections.abc import Callable

from cython import bint, cclass, cfunc, final, void
from cython.cimports.csprun.engine.kernel.events import Event, Observer
from cython.cimports.csprun.engine.kernel.native import Int
from cython.cimports.csprun.engine.kernel.state import Engine

from csprun.model.network import Network


@final
@cclass
class Trace(Observer):
    """A line starts with the number of nodes so far and the depth. It is written once its step is propagated."""

    engine: Engine
    network: Network
    write: Callable

    def __init__(self, engine: Engine, network: Network, write: Callable[[str], object]) -> None:
        self.engine, self.network, self.write = engine, network, write
        for event in Event.ASSIGNED, Event.REFUTED, Event.SOLVED, Event.LEARNT, Event.RESTARTED:
            engine.events.overhear(self, event)

    @cfunc
    def _line(self, text: str) -> void:
        self.write(f"node {self.engine.nodes} depth {self.engine.domains.depth}: {text}\n")

    @cfunc
    def _step(self, x: Int, a: Int, signs: tuple, consistent: bint) -> void:
        literal, variable, value = self.engine.decision, self.network.variables[x], self.engine.domains.value(x, a)
        sign = signs[0 if literal.first == literal.last else 2 if literal.first else 1]
        shown = self.network.symbols[value] if variable.symbolic else value
        self._line(f"{variable.name} {sign} {shown}{'' if consistent else ' fails'}")

    @cfunc
    def assigned(self, x: Int, a: Int, consistent: bint) -> void:
        self._step(x, a, ("=", "<=", ">="), consistent)

    @cfunc
    def refuted(self, x: Int, a: Int, consistent: bint) -> void:
        self._step(x, a, ("!=", ">", "<"), consistent)

    @cfunc
    def solved(self) -> void:
        objective = self.engine.incumbent.objective
        self._line("solution" if objective is None else f"solution with objective {objective}")

    @cfunc
    def learnt(self) -> void:
        from csprun.engine.learning.statements import clause_of

        names = self.network.variables
        clause = clause_of(self.engine.analysis)
        parts = [f"{names[x].name if x < len(names) else f'helper {x}'} in {{{values}}}" for x, values in clause]
        self._line(f"learns {' or '.join(parts)}")

    @cfunc
    def restarted(self) -> void:
        self._line("restart")
