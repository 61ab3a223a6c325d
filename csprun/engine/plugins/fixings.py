"""Tells a plugin which variables have been fixed, and which freed, since it was last told."""

from collections.abc import Collection

import cython
from cython import bint, cclass, cfunc, exceptval, final, void
from cython.cimports.csprun.engine.kernel.events import Event, Observer
from cython.cimports.csprun.engine.kernel.future import Future
from cython.cimports.csprun.engine.kernel.native import Int, Ints
from cython.cimports.csprun.engine.kernel.queue import Queue
from cython.cimports.csprun.engine.plugins.calling import Method, Plugin
from cython.cimports.csprun.engine.plugins.reading import Phase, Reading


@final
@cclass
class Fixings(Observer):
    """It must listen before the plugin's other events do. A failure is reported only if a clause is learnt from it."""

    future: Future
    flips: Queue
    is_fixed: Ints
    on_fixed: Method
    on_freed: Method

    def __init__(self, plugin: Plugin, overridden: Collection[str]) -> None:
        engine = plugin.state.engine
        self.future, self.flips = engine.future, engine.future.flips()
        self.is_fixed = engine.domains.arena.ints(engine.domains.originals)
        self.on_fixed = Method(plugin, "variable_fixed") if "variable_fixed" in overridden else None
        self.on_freed = Method(plugin, "variable_freed") if "variable_freed" in overridden else None
        for x in range(engine.domains.originals):
            self.flips.push(x)
        for event in Event.STARTED, Event.DECIDING, Event.ASSIGNED, Event.REFUTED, Event.BACKTRACKED:
            engine.events.listen(self, event)
        for event in Event.SOLVED, Event.LEARNT, Event.RESTARTED:
            engine.events.listen(self, event)
        plugin.state.fixings.append(self)

    @cfunc
    def report(self) -> void:
        self.future.update()
        while not self.flips.empty():
            x = self.flips.pop()
            if self.is_fixed[x] == self.future.has(x):
                self.is_fixed[x] ^= 1
                if (method := self.on_fixed if self.is_fixed[x] else self.on_freed) is not None:
                    method.call(Phase.READING, x, 0, 0)

    @cfunc
    def started(self) -> void:
        self.report()

    @cfunc
    def deciding(self, x: Int, a: Int) -> void:
        self.report()

    @cfunc
    def assigned(self, x: Int, a: Int, consistent: bint) -> void:
        if consistent:
            self.report()

    @cfunc
    def refuted(self, x: Int, a: Int, consistent: bint) -> void:
        self.assigned(x, a, consistent)

    @cfunc
    def backtracked(self, x: Int) -> void:
        self.report()

    @cfunc
    def solved(self) -> void:
        self.report()

    @cfunc
    def learnt(self) -> void:
        self.report()

    @cfunc
    def restarted(self) -> void:
        self.report()


@cfunc
@exceptval(-1, check=False)
def report_fixings(state: Reading) -> cython.int:
    """Before a choice, since a backjump's propagation has no event of its own."""
    fixings: Fixings
    for fixings in state.fixings:
        fixings.report()
    return 0
