"""Constraint weights, and the weighted degrees that follow from them."""

from cython import bint, cclass, cfunc, double, exceptval, final, void
from cython.cimports.csprun.engine.kernel.future import Future
from cython.cimports.csprun.engine.kernel.graph import Graph
from cython.cimports.csprun.engine.kernel.native import Int
from cython.cimports.libc.math import exp2, fabs, logb


@final
@cclass
class Weights:
    """`degree(x)` sums the weights of the constraints on x that have another future variable.

    It is right after `update`. Each variable of a constraint holds a *share*, and most heuristics
    keep a constraint's shares equal: that is its weight. Degrees are kept by adding and subtracting
    while that is exact (`incremental`). With arbitrary fractions the rounding errors would decide
    ties, so a degree is then summed afresh when it is read after a change. Its `ceiling` often saves reading it.
    """

    def __init__(self, graph: Graph, future: Future, initial: double, incremental: bint) -> None:
        arena = future.domains.arena
        self.graph, self.future = graph, future
        self.incremental, self.frozen = incremental, False
        self.flips = future.flips()
        self.altered = None  # a queue for the variables whose degree changes, if someone wants them
        self.shares = arena.doubles(graph.scope_start[graph.constraints] + 1)
        self.degrees = arena.doubles(graph.variables)
        self.own = arena.doubles(graph.variables)
        self.slack = arena.doubles(graph.variables)  # the size of all that has been added since the last exact sum
        self.counted = arena.ints(graph.variables)  # 1 for a variable that was future at the last update
        self.open = arena.ints(graph.constraints)  # how many of a non-binary scope are counted
        self.open_sum = arena.ints(graph.constraints)  # the sum of their positions: it names the last one
        for c in range(graph.constraints):
            self.open[c] = graph.arity(c)
            for member in range(graph.scope_start[c], graph.scope_start[c + 1]):
                self.shares[member] = initial
                self.open_sum[c] += member
        for x in range(graph.variables):
            self.counted[x] = 1
            self.degrees[x] = initial * graph.degree(x)
            self.flips.push(x)

    @cfunc
    @exceptval(check=False)
    def _recompute(self, x: Int) -> void:
        total: double = self.own[x]
        links = self.graph.links_of(x)
        for i in range(self.graph.degree(x)):
            link = links[i]
            if link.twin >= 0:
                total += self.shares[link.member] * self.counted[self.graph.members[link.twin]]
            else:
                total += self.shares[link.member] * (self.open[link.constraint] > self.counted[x])
        self.degrees[x], self.slack[x] = total, 0

    @cfunc
    @exceptval(check=False)
    def _flip(self, y: Int) -> void:
        """y has become past, or future again."""
        step = 1 - 2 * self.counted[y]
        self.counted[y] += step
        members, shares, degrees, links = (self.graph.members, self.shares, self.degrees, self.graph.links_of(y))
        self.future.domains.pulse.count(8 + 2 * self.graph.degree(y))
        simple: bint = self.incremental and self.altered is None
        for i in range(self.graph.degree(y)):
            twin = links[i].twin
            if twin >= 0:
                if simple:
                    degrees[members[twin]] += step * shares[twin]
                else:
                    self._shift(members[twin], step * shares[twin])
                continue
            c, member = links[i].constraint, links[i].member
            others: Int = self.open[c] - (step < 0)
            if others == 1:
                last: Int = self.open_sum[c] - member * (step < 0)
                self._shift(members[last], step * shares[last])
            elif others == 0:
                for other in range(self.graph.scope_start[c], self.graph.scope_start[c + 1]):
                    if other != member:
                        self._shift(members[other], step * shares[other])
            self.open[c] += step
            self.open_sum[c] += step * member

    @cfunc
    @exceptval(check=False)
    def update(self) -> void:
        """Call after `Future.update`."""
        while not self.flips.empty():
            y = self.flips.pop()
            if self.counted[y] != self.future.has(y):
                self._flip(y)

    @cfunc
    @exceptval(check=False)
    def add_share(self, c: Int, i: Int, amount: double) -> void:
        scope = self.graph.scope(c)
        self.shares[self.graph.scope_start[c] + i] += amount
        if self.graph.arity(c) == 2:
            self._shift(scope[i], amount * self.counted[scope[1 - i]])
        elif self.open[c] > self.counted[scope[i]] and self.graph.arity(c) > 2:
            self._shift(scope[i], amount)

    @cfunc
    @exceptval(check=False)
    def add(self, c: Int, amount: double) -> void:
        if self.frozen:
            return
        scope, shares = self.graph.scope(c), self.shares + self.graph.scope_start[c]
        if self.graph.arity(c) == 2:
            for i in range(2):
                shares[i] += amount
                self._shift(scope[i], amount * self.counted[scope[1 - i]])
        else:
            for i in range(self.graph.arity(c)):
                self.add_share(c, i, amount)

    @cfunc
    def add_own(self, x: Int, amount: double) -> void:
        """Weight that belongs to a variable, whatever its constraints."""
        if not self.frozen:
            self.own[x] += amount
            self._shift(x, amount)

    @cfunc
    def divide(self, factor: double) -> void:
        if self.frozen:
            return
        self.incremental = False
        shares, count = self.shares, self.graph.scope_start[self.graph.constraints]
        inverse: double = 1 / factor
        if factor == exp2(logb(factor)):  # then multiplying gives the same, and two at a time take one instruction
            for pair in range((count + 1) >> 1):
                shares[2 * pair] *= inverse
                shares[2 * pair + 1] *= inverse
        else:
            for member in range(count):
                shares[member] /= factor
        for x in range(self.graph.variables):
            self.own[x] /= factor
            self.degrees[x], self.slack[x] = self.degrees[x] * inverse, self.slack[x] * fabs(inverse)
            self._shift(x, 0)
        self.future.domains.pulse.spend(self.graph.constraints)
