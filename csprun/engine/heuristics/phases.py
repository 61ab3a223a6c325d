"""Phase saving (Pipatsrisawat, Darwiche 2007): a variable gets back the value that a backjump took from it."""

from cython import cclass, cfunc, final, void
from cython.cimports.csprun.engine.heuristics.value_order import ValueOrder
from cython.cimports.csprun.engine.kernel.events import Event, Observer
from cython.cimports.csprun.engine.kernel.native import Int
from cython.cimports.csprun.engine.kernel.state import Engine
from cython.cimports.csprun.engine.learning.analysis import Analysis


@final
@cclass
class Phases(Observer):
    """`saved` has the index that each variable, or helper, was last fixed to when a clause was learnt; or -1."""

    def __init__(self, engine: Engine) -> None:
        self.engine, self.noted = engine, 0
        self.saved = engine.domains.arena.copy_of([-1] * engine.domains.count)
        engine.phases = self.saved
        for event in Event.LEARNT, Event.RESTARTED:
            engine.events.listen(self, event)

    @cfunc
    def learnt(self) -> void:
        analysis: Analysis = self.engine.analysis
        domains = self.engine.domains
        begin: Int = max(self.noted, analysis.log.start)
        domains.pulse.count(2 * max(domains.saved - begin, 0))
        for i in range(begin, domains.saved):
            state = domains.now + domains.snapshots[i].x
            if state.size == 1:
                self.saved[state.x] = state.first
        self.noted = domains.levels[analysis.target].snapshots

    @cfunc
    def restarted(self) -> void:
        self.noted = 0


@final
@cclass
class SavedPhase(ValueOrder):
    """A variable whose phase is gone, and any variable in a run that does not learn, is left to another order."""

    phases: Phases
    otherwise: ValueOrder

    def __init__(self, engine: Engine, otherwise: ValueOrder) -> None:
        ValueOrder.__init__(self, engine)
        self.phases, self.otherwise = engine.learner(Phases, ()), otherwise

    @cfunc
    def select(self, x: Int) -> Int:
        a = self.phases.saved[x]
        return a if self.engine.learns and self.domains.has(x, a) else self.otherwise.select(x)

    @cfunc
    def select_end(self, x: Int) -> Int:
        return self.otherwise.select_end(x)
