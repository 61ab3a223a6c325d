"""Neighbourhoods: which variables of the best solution are set free together."""

from cython import bint, cclass, cfunc, double, final, void
from cython.cimports.csprun.engine.kernel.native import Int, Ints, absolute
from cython.cimports.csprun.engine.kernel.state import Engine
from cython.cimports.csprun.engine.kernel.stream import below, uniform

MOST_TESTS = 16  # propagations, in making one neighbourhood


@cclass
class Neighbourhood:
    """The variables nearest to a random centre stay free, and ties fall at random. Here all tie."""

    def __init__(self, engine: Engine) -> None:
        self.engine, self.domains, self.stream = engine, engine.domains, engine.stream(type(self).__name__)

    def ranked(self, free: list[int], size: Int) -> tuple[list[int], int]:
        """The variables, nearest first, and how many of them stay free."""
        if free:
            size = self.settle(free[below(self.stream, len(free))], size)
        return [x for _, _, x in sorted([(self.distance(x), uniform(self.stream), x) for x in free])], size

    @cfunc
    def settle(self, centre: Int, size: Int) -> Int:
        """Called at the root. Return how many variables stay free: `size` is advised."""
        self.centre = centre
        return size

    @cfunc
    def distance(self, x: Int) -> double:
        return 0


@final
@cclass
class Block(Neighbourhood):
    """Variables that are declared together, such as the rows of an array."""

    @cfunc
    def distance(self, x: Int) -> double:
        return absolute(x - self.centre)


@final
@cclass
class SimilarValue(Neighbourhood):
    """Such as the items of one bin, or the tasks of one stretch of time."""

    @cfunc
    def distance(self, x: Int) -> double:
        return absolute(self.engine.incumbent.value(x) - self.engine.incumbent.value(self.centre))


@cclass
class Spreading(Neighbourhood):
    """Grown from the centre. A subclass's `spread` reaches the variables that are related to one already reached."""

    reached: Ints
    rank: Ints  # from 1; 0 for a variable that is not reached
    count: Int

    def __init__(self, engine: Engine) -> None:
        Neighbourhood.__init__(self, engine)
        self.reached = self.domains.arena.ints(self.domains.originals)
        self.rank = self.domains.arena.ints(self.domains.originals)

    @cfunc
    def settle(self, centre: Int, size: Int) -> Int:
        Neighbourhood.settle(self, centre, size)
        for k in range(self.count):
            self.rank[self.reached[k]] = 0
        self.count = 0
        self.reach(centre, 0)
        step: Int = 0
        while self.count < size and self.spread(self.reached[below(self.stream, self.count)], step, size):
            step += 1
        return size

    @cfunc
    def reach(self, x: Int, step: Int) -> void:
        if not self.rank[x] and not self.domains.fixed(x):
            self.reached[self.count], self.rank[x] = x, step + 1
            self.count += 1

    @cfunc
    def spread(self, x: Int, step: Int, size: Int) -> bint:
        """Return whether to go on."""
        raise NotImplementedError

    @cfunc
    def distance(self, x: Int) -> double:
        return self.rank[x] - 1e15 if self.rank[x] else 0


@final
@cclass
class Constrained(Spreading):
    """Each step takes in a random constraint of x, unless that alone is larger than the neighbourhood."""

    @cfunc
    def spread(self, x: Int, step: Int, size: Int) -> bint:
        graph = self.engine.graph
        if not graph.degree(x):
            return False
        c = graph.links_of(x)[below(self.stream, graph.degree(x))].constraint
        self.domains.pulse.spend(8 + min(graph.arity(c), size))
        if graph.arity(c) <= size:
            for k in range(graph.arity(c)):
                self.reach(graph.scope(c)[k], step)
        return step < 4 * size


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
