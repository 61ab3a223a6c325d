"""The ways of updating constraint weights (Balafoutis, Stergiou 2008, and those they cite)."""

from cython import bint, cclass, cfunc, double, final, void
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.events import Event, Observer
from cython.cimports.csprun.engine.kernel.native import Int, Ints
from cython.cimports.csprun.engine.kernel.queue import Queue
from cython.cimports.csprun.engine.kernel.state import Engine
from cython.cimports.csprun.engine.kernel.weights import Weights


@cclass
class Weighting(Observer):
    """The original (Boussemart et al. 2004): the constraint that wipes a domain out gains 1."""

    engine: Engine
    domains: Domains
    weights: Weights

    def __init__(self, engine: Engine) -> None:
        self.engine, self.domains, self.weights = engine, engine.domains, engine.learnt_weights()
        engine.events.listen(self, Event.WIPED_OUT)

    @cfunc
    def wiped_out(self, x: Int, c: Int, y: Int) -> void:
        self.weights.add(c, 1)


@final
@cclass
class UnchargedWeighting(Weighting):
    """The same at no charge of work, for a plugin that shows no sign of reading the weights."""

    def __init__(self, engine: Engine) -> None:
        self.weights = engine.learnt_weights()
        engine.events.overhear(self, Event.WIPED_OUT)


@final
@cclass
class AllWipeouts(Weighting):
    """Freeze and undo: propagation goes on after a wipe-out, and each further one counts too."""

    def __init__(self, engine: Engine) -> None:
        Weighting.__init__(self, engine)
        engine.propagation.persistent = True


@final
@cclass
class Deletions(Weighting):
    """Grimes and Wallace (2007): gains at every deletion, or gains by the number of values, or both."""

    by_size: bint

    def __init__(self, engine: Engine, every: bint, by_size: bint) -> None:
        Weighting.__init__(self, engine)
        self.by_size = by_size
        if every:
            engine.events.listen(self, Event.PRUNED)

    @cfunc
    def pruned(self, x: Int, c: Int, count: Int, y: Int) -> void:
        self.weights.add(c, count if self.by_size else 1)

    @cfunc
    def wiped_out(self, x: Int, c: Int, y: Int) -> void:
        self.pruned(x, c, self.domains.size(x), y)


@final
@cclass
class FullyAssigned(Weighting):
    """At a wipe-out, every constraint that removed a value in this propagation gains 1."""

    fruitful: Queue
    propagation: Int

    def __init__(self, engine: Engine) -> None:
        Weighting.__init__(self, engine)
        self.fruitful, self.propagation = Queue(self.domains.arena, engine.graph.constraints), -1
        engine.events.listen(self, Event.PRUNED)

    @cfunc
    def pruned(self, x: Int, c: Int, count: Int, y: Int) -> void:
        if self.propagation != self.engine.events.propagations:
            self.propagation = self.engine.events.propagations
            self.fruitful.clear()
        self.fruitful.push(c)

    @cfunc
    def wiped_out(self, x: Int, c: Int, y: Int) -> void:
        self.pruned(x, c, 0, y)
        while not self.fruitful.empty():
            self.weights.add(self.fruitful.pop(), 1)


@final
@cclass
class FullyAssignedVariables(Weighting):
    """The other reading: at a wipe-out its constraint gains 1, and so does every variable that lost a value."""

    shrunk: Queue
    propagation: Int

    def __init__(self, engine: Engine) -> None:
        Weighting.__init__(self, engine)
        self.shrunk, self.propagation = Queue(self.domains.arena, engine.graph.variables), -1
        engine.events.listen(self, Event.PRUNED)

    @cfunc
    def pruned(self, x: Int, c: Int, count: Int, y: Int) -> void:
        if self.propagation != self.engine.events.propagations:
            self.propagation = self.engine.events.propagations
            self.shrunk.clear()
        self.shrunk.push(x)

    @cfunc
    def wiped_out(self, x: Int, c: Int, y: Int) -> void:
        self.weights.add(c, 1)
        self.pruned(x, c, 0, y)
        while not self.shrunk.empty():
            self.weights.add_own(self.shrunk.pop(), 1)


@final
@cclass
class Responsible(Weighting):
    """H1, H2 and H3: a wipe-out is blamed on all the constraints responsible for the variable's values.

    Each variable has a reversible log of its revisions, in the slots of its values.
    """

    by_count: bint
    normalised: bint
    logged: Ints
    constraints: Ints
    counts: Ints
    blamed: Queue
    tally: Ints

    def __init__(self, engine: Engine, by_count: bint, normalised: bint) -> None:
        Weighting.__init__(self, engine)
        arena = self.domains.arena
        self.by_count, self.normalised = by_count, normalised
        self.weights.incremental &= not normalised
        self.logged = arena.ints(self.domains.originals)
        self.constraints, self.counts = arena.ints(self.domains.slots), arena.ints(self.domains.slots)
        self.blamed, self.tally = Queue(arena, engine.graph.constraints), arena.ints(engine.graph.constraints)
        engine.events.listen(self, Event.PRUNED)

    @cfunc
    def pruned(self, x: Int, c: Int, count: Int, y: Int) -> void:
        if not self.domains.is_interval(x):
            entry = self.domains.slot(x, self.logged[x])
            self.constraints[entry], self.counts[entry] = c, count
            self.domains.trail.set(self.logged + x, self.logged[x] + 1)

    @cfunc
    def wiped_out(self, x: Int, c: Int, y: Int) -> void:
        self.blamed.push(c)
        self.tally[c] = self.domains.size(x)
        for entry in range(self.domains.slot(x, 0), self.domains.slot(x, self.logged[x])):
            self.blamed.push(self.constraints[entry])
            self.tally[self.constraints[entry]] += self.counts[entry]
        while not self.blamed.empty():
            guilty = self.blamed.pop()
            gain: double = self.tally[guilty] if self.by_count else 1
            self.weights.add(guilty, gain / self.domains.capacity(x) if self.normalised else gain)
            self.tally[guilty] = 0


@final
@cclass
class Aging(Observer):
    """Divides every weight by `factor` after each `period` backtracks."""

    engine: Engine
    period: Int
    factor: double
    last: Int

    def __init__(self, engine: Engine, period: Int, factor: double) -> None:
        self.engine, self.period, self.factor = engine, period, factor
        engine.events.listen(self, Event.BACKTRACKED)

    @cfunc
    def backtracked(self, x: Int) -> void:
        if self.engine.backtracks % self.period == 0 and self.engine.backtracks != self.last:  # a jump is one backtrack
            self.last = self.engine.backtracks
            self.engine.weights.divide(self.factor)
