"""Neighbourhoods that are grown from a centre, through the constraints."""

from cython import bint, cclass, cfunc, declare, double, final, void
from cython.cimports.csprun.engine.kernel.native import Doubles, Int, Ints
from cython.cimports.csprun.engine.kernel.state import Engine
from cython.cimports.csprun.engine.kernel.stream import below, uniform
from cython.cimports.csprun.engine.neighbourhoods.base import Neighbourhood
from cython.cimports.libc.math import INFINITY

from csprun.engine.neighbourhoods.structure import Structure

MOST_STEPS = declare(Int, 40)  # through the constraints, for each variable that is wanted
MOST_TESTS = declare(Int, 16)  # propagations, in making one neighbourhood
DIVE_EVERY = declare(Int, 8)  # neighbourhoods


@cclass
class Spreading(Neighbourhood):
    """A subclass's `spread` reaches the variables that are related to one already reached."""

    reached: Ints
    count: Int
    rank: Ints  # from 1; 0 for a variable that is not reached
    wanted_in: Ints  # the latest round in which it was among the free ones
    round: Int
    missing: Int  # how many more of those are to be reached

    def __init__(self, engine: Engine, structure: Structure) -> None:
        Neighbourhood.__init__(self, engine, structure)
        self.reached = self.domains.arena.ints(self.domains.originals)
        self.rank = self.domains.arena.ints(self.domains.originals)
        self.wanted_in = self.domains.arena.ints(self.domains.originals)

    @cfunc
    def settle(self, free: list, size: Int) -> void:
        for k in range(self.count):
            self.rank[self.reached[k]] = 0
        self.round += 1
        x: Int
        for x in free:
            self.wanted_in[x] = self.round
        self.count = 0
        self.missing = size
        self.sow(free, size)
        step: Int = 1
        while self.missing > 0 and self.spread(self.reached[below(self.stream, self.count)], step, size):
            step += 1

    @cfunc
    def sow(self, free: list, size: Int) -> void:
        """Reach the first variables."""
        self.reach(self.centre, 0)

    @cfunc
    def reach(self, x: Int, step: Int) -> void:
        if not self.rank[x] and not self.domains.fixed(x):
            self.reached[self.count] = x
            self.count += 1
            self.rank[x] = step + 1
            self.missing -= self.wanted_in[x] == self.round

    @cfunc
    def spread(self, x: Int, step: Int, size: Int) -> bint:
        """Return whether to go on."""
        raise NotImplementedError

    @cfunc
    def distance(self, x: Int) -> double:
        return self.rank[x] if self.rank[x] else INFINITY


@cclass
class Constrained(Spreading):
    """Each step takes in a random constraint of x, unless that alone is larger than the neighbourhood."""

    @cfunc
    def spread(self, x: Int, step: Int, size: Int) -> bint:
        graph = self.engine.graph
        if graph.degree(x):
            c = graph.links_of(x)[below(self.stream, graph.degree(x))].constraint
            self.domains.pulse.spend(60 + 4 * min(graph.arity(c), size))
            for k in range(graph.arity(c) if graph.arity(c) <= size else 0):
                self.reach(graph.scope(c)[k], step)
        return step < MOST_STEPS * size


@final
@cclass
class Costly(Constrained):
    """It grows from a few variables whose values cost most (Lombardi and Schaus 2014).

    A dive gives the variables their values in a random order. The *impact* of each is the rise in the cost's bound.
    """

    impacts: Doubles

    def __init__(self, engine: Engine, structure: Structure) -> None:
        Spreading.__init__(self, engine, structure)
        self.impacts = self.domains.arena.doubles(self.domains.originals)

    @cfunc
    def sow(self, free: list, size: Int) -> void:
        if self.round % DIVE_EVERY == 1:
            self._dive(sorted([(uniform(self.stream), x) for x in free]))
        drawn = sorted([(self.impacts[x] * uniform(self.stream), x) for x in free if self.impacts[x] > 0])
        for _, x in drawn[len(drawn) - min(1 + below(self.stream, size), len(drawn)) :] or [(0, self.centre)]:
            self.reach(x, 0)
        self.domains.pulse.count(100 * len(free) + 300 * len(drawn))

    @cfunc
    def _dive(self, order: list) -> void:
        domains, incumbent = self.domains, self.engine.incumbent
        domains.reserve(1)
        consistent: bint = True
        x: Int
        for _, x in order:
            self.impacts[x] /= 2
            if consistent and domains.has(x, incumbent.indexes[x]) and not domains.fixed(x):
                before = domains.min(incumbent.cost)
                consistent = self.engine.consistency.test(x, incumbent.indexes[x], incumbent.indexes[x])
                self.impacts[x] += (domains.min(incumbent.cost) if consistent else incumbent.best) - before
        while domains.depth:
            domains.pop()


@final
@cclass
class Propagated(Spreading):
    """Each step takes in the variables that shrink when x gets its value in the solution."""

    @cfunc
    def spread(self, x: Int, step: Int, size: Int) -> bint:
        domains = self.domains
        a = self.engine.incumbent.indexes[x]
        if domains.has(x, a):
            domains.reserve(1)
            shrunk = domains.list_shrunk() if self.engine.consistency.test(x, a, a) else 0
            domains.pop()
            for k in range(shrunk):
                self.reach(domains.shrunk[k], step)
        return step < MOST_TESTS
