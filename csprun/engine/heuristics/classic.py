"""The variable orders that read domain sizes and degrees. The largest score wins, so sizes are negated."""

from collections.abc import Sequence

from cython import NULL, bint, cast, cclass, cfunc, double, exceptval, final, void
from cython.cimports.csprun.engine.heuristics.variable_order import VariableOrder
from cython.cimports.csprun.engine.kernel.native import HUGE, Int, Ints, Words, ctz, popcount
from cython.cimports.csprun.engine.kernel.state import Engine
from cython.cimports.csprun.engine.kernel.stream import below
from cython.cimports.csprun.engine.kernel.weights import Weights
from cython.cimports.libc.math import INFINITY

from csprun.engine.heuristics.static import cuthill_mckee, min_width


@final
@cclass
class Static(VariableOrder):
    """An order that is settled before the search."""

    rank: Ints

    def __init__(self, engine: Engine, order: str) -> None:
        VariableOrder.__init__(self, engine)
        variables: Sequence[int] = range(engine.graph.variables)
        if order != "lex":
            variables = (min_width if order == "min-width" else cuthill_mckee)(engine.graph.neighbours())
        self.rank = self.domains.arena.ints(engine.graph.variables)
        for position, x in enumerate(variables):
            self.rank[x] = position
        self.is_local(None)

    @cfunc
    def score(self, x: Int) -> double:
        return -self.rank[x]


@final
@cclass
class RandomVariable(VariableOrder):
    """All variables tie, and the tie is broken at random."""

    def __init__(self, engine: Engine) -> None:
        VariableOrder.__init__(self, engine)
        self.random_ties = True

    @cfunc
    def score(self, x: Int) -> double:
        return 0


@final
@cclass
class SmallestDomain(VariableOrder):
    def __init__(self, engine: Engine) -> None:
        VariableOrder.__init__(self, engine)
        self.is_local(None)

    @cfunc
    def score(self, x: Int) -> double:
        return -self.domains.size(x)

    @cfunc
    def select(self, among: Words) -> Int:
        """The common case, without a call for each score. A ranking is spared if an early variable must win."""
        if among != NULL or self.random_ties or self.sign < 0:
            return VariableOrder.select(self, among)
        now, smallest = self.domains.now, 2 - self.future.singletons_count
        best: Int = -1
        least: Int = HUGE
        seen: Int = 0
        for w in range(self.future.words):
            rest = self.future.members[w]
            if self.outdated is not None and (seen >= 64 or w >= 16):
                return VariableOrder.select(self, among)
            seen += popcount(rest)
            self.domains.pulse.count(1 + popcount(rest))
            while rest:
                x = 64 * w + ctz(rest)
                rest &= rest - 1
                if now[x].size == smallest:
                    return x
                best = x if now[x].size < least else best
                least = min(least, now[x].size)
        return best


@cclass
class Degree(VariableOrder):
    """The largest `deg`, `ddeg` or `wdeg`."""

    def __init__(self, engine: Engine, degree: str) -> None:
        VariableOrder.__init__(self, engine)
        if degree == "deg":
            self.is_local(None)
        else:
            self.is_local(
                engine.learnt_weights() if degree == "wdeg" else Weights(engine.graph, engine.future, 1, True)
            )

    @cfunc
    @final
    @exceptval(check=False)
    def degree(self, x: Int) -> double:
        return self.engine.graph.degree(x) if self.weights is None else self.weights.degree(x)

    @cfunc
    def score(self, x: Int) -> double:
        return self.degree(x)


@final
@cclass
class DomainOverDegree(Degree):
    @cfunc
    def score(self, x: Int) -> double:
        return -(self.domains.size(x) / self.degree(x))

    @cfunc
    def ceiling(self, x: Int) -> double:
        return -(self.domains.size(x) / self.weights.ceiling(x))

    @cfunc
    def select(self, among: Words) -> Int:
        """A product shows of most variables that they lose, with no division and no exact degree."""
        weights, now = self.weights, self.domains.now
        usual: bint = weights is not None and self.sign > 0
        if self.outdated is not None or not usual:
            self.has_ceiling = usual and not weights.incremental
            self.fades |= self.has_ceiling
            return VariableOrder.select(self, among)
        weights.update()
        self.domains.pulse.spend(4 * self.future.count)
        best: Int = -1
        tied: Int = 0
        least: double = INFINITY
        losing: double = INFINITY
        for w in range(self.future.words):
            rest = self.future.members[w] if among == NULL else self.future.members[w] & among[w]
            while rest:
                x = 64 * w + ctz(rest)
                rest &= rest - 1
                if now[x].size > losing * weights.ceiling(x):
                    continue
                ratio: double = now[x].size / weights.degree(x)
                if best < 0 or ratio < least:
                    best, least, losing, tied = x, ratio, ratio * (1 + 1e-12), 1
                elif ratio == least and self.random_ties:
                    tied += 1
                    best = x if below(self.stream, tied) == 0 else best
        return best


@final
@cclass
class WholeWeightedDegree(VariableOrder):
    """wdeg as Zhang and Epstein define it: over all of a variable's constraints, with a future variable or not."""

    over_domain: bint

    def __init__(self, engine: Engine, degree: str, over_domain: bint) -> None:
        VariableOrder.__init__(self, engine)
        self.weights, self.over_domain = engine.learnt_weights(), over_domain

    @cfunc
    def score(self, x: Int) -> double:
        links, total = self.engine.graph.links_of(x), self.weights.own[x]
        self.domains.pulse.count(self.engine.graph.degree(x))
        for i in range(self.engine.graph.degree(x)):
            total += self.weights.shares[links[i].member]
        return -(self.domains.size(x) / total) if self.over_domain else total


@final
@cclass
class DomainThenDegree(Degree):
    @cfunc
    def score(self, x: Int) -> double:
        return self.degree(x) - self.domains.size(x) * (self.engine.graph.constraints + 1.0)


@cclass
class Neighbourhood(VariableOrder):
    """For the orders that look at a variable's future neighbours."""

    neighbours: Ints
    start: Ints
    open: Ints  # how many future neighbours each variable has

    def __init__(self, engine: Engine) -> None:
        VariableOrder.__init__(self, engine)
        around = engine.graph.neighbours()
        self.neighbours = self.domains.arena.copy_of([y for group in around for y in sorted(group)])
        self.start, self.open = self.domains.arena.ints(len(around) + 1), self.domains.arena.ints(len(around))
        for x in range(engine.graph.variables):
            self.start[x + 1] = self.start[x] + len(around[x])

    @cfunc
    def prepare(self) -> void:
        self.domains.pulse.spend(self.start[self.domains.originals])
        for x in range(self.domains.originals):
            self.open[x] = 0
            if self.future.has(x):
                for k in range(self.start[x], self.start[x + 1]):
                    self.open[x] += self.future.has(self.neighbours[k])


@final
@cclass
class Bz3(Neighbourhood):
    """BZ3 (Smith 1999): the smallest domain, then the most future neighbours, then the neighbour with the
    smallest domain, then the most triangles.
    """

    marked: Ints

    def __init__(self, engine: Engine) -> None:
        Neighbourhood.__init__(self, engine)
        self.breaks_ties = True
        self.marked = self.domains.arena.ints(self.domains.originals)

    @cfunc
    def score(self, x: Int) -> double:
        return self.open[x] - self.domains.size(x) * (self.domains.originals + 1.0)

    @cfunc
    def _tightest_neighbour(self, x: Int) -> double:
        smallest: double = INFINITY
        for k in range(self.start[x], self.start[x + 1]):
            if self.future.has(self.neighbours[k]):
                smallest = min(smallest, self.domains.size(self.neighbours[k]))
        return smallest

    @cfunc
    def _triangles(self, x: Int) -> Int:
        count: Int = 0
        for k in range(self.start[x], self.start[x + 1]):
            y = self.neighbours[k]
            if self.future.has(y):
                self.domains.pulse.spend(self.start[y + 1] - self.start[y])
                for j in range(self.start[y], self.start[y + 1]):
                    count += self.marked[self.neighbours[j]]
                self.marked[y] = 1
        for k in range(self.start[x], self.start[x + 1]):
            self.marked[self.neighbours[k]] = 0
        return count

    @cfunc
    def compare(self, x: Int, y: Int) -> double:
        mine, other = self._tightest_neighbour(x), self._tightest_neighbour(y)
        return other - mine if mine != other else self._triangles(x) - self._triangles(y)


@final
@cclass
class Mdvo(Neighbourhood):
    """mDVO (Bessière, Chmeiss, Saïs 2001): the least Σ (α(x) ⊙ α(y)) / |Γ(x)|² over future neighbours y."""

    per_neighbour: bint
    multiply: bint

    def __init__(self, engine: Engine, alpha: str, operator: str) -> None:
        Neighbourhood.__init__(self, engine)
        self.per_neighbour, self.multiply = alpha == "dom/ddeg", operator == "product"

    @cfunc
    def _alpha(self, x: Int) -> double:
        return self.domains.size(x) / (cast(double, self.open[x]) if self.per_neighbour else 1.0)

    @cfunc
    def score(self, x: Int) -> double:
        total: double = 0
        for k in range(self.start[x], self.start[x + 1]):
            y = self.neighbours[k]
            if self.future.has(y):
                total += self._alpha(x) * self._alpha(y) if self.multiply else self._alpha(x) + self._alpha(y)
        return -total / (self.open[x] * self.open[x]) if self.open[x] else -INFINITY
