"""The singleton consistencies: SAC, POAC-1 and its adaptive form (Balafrej et al. 2014)."""

import math

import cython
from cython import bint, cast, cclass, cfunc, double, exceptval, final, nogil, pointer, sizeof, struct
from cython.cimports.csprun.engine.kernel.consistency import ArcConsistency
from cython.cimports.csprun.engine.kernel.domains import Literal
from cython.cimports.csprun.engine.kernel.native import HUGE, Int, Ints, Words, clear, clear_bit, copy, has_bit, unite
from cython.cimports.csprun.engine.kernel.propagation import Propagation
from cython.cimports.csprun.engine.kernel.weights import Weights
from cython.cimports.libc.math import log2
from cython.cimports.libc.stdlib import qsort

Ranked = struct(score=double, x=Int)


@cfunc
@nogil
@exceptval(check=False)
def by_score(left: cython.p_const_void, right: cython.p_const_void) -> cython.int:
    p, q = cast(pointer(Ranked), left), cast(pointer(Ranked), right)
    return -1 if p.score < q.score or (p.score == q.score and p.x < q.x) else 1


@cclass
class Singleton(ArcConsistency):
    """SAC, or POAC if `partition`. Interval variables are neither tested nor pruned by partition."""

    weights: Weights
    partition: bint
    blames_all: bint
    blames_last: bint
    blames_variable: bint
    order: pointer[Ranked]
    kept: Words
    unions: pointer[Words]  # for each variable, the values that some surviving test left it
    shrinks: Ints  # in how many surviving tests it shrank
    suspects: Ints  # the variables that shrank in the first

    def __init__(self, propagation: Propagation, weights: Weights, blame: str, partition: bint) -> None:
        ArcConsistency.__init__(self, propagation)
        arena, n = self.domains.arena, self.graph.variables
        self.weights, self.partition = weights, partition
        self.blames_all, self.blames_last, self.blames_variable = (blame == "alls", blame == "lasts", blame == "var")
        self.order = cast(pointer(Ranked), arena.raw(n * sizeof(Ranked)))
        self.kept = arena.words(self.domains.widest)
        self.shrinks, self.suspects = arena.ints(n), arena.ints(n)
        self.unions = cast(pointer(Words), arena.words(n))
        for x in range(n):
            self.unions[x] = arena.words(self.domains.words(x))

    @cfunc
    def strengthen(self) -> bint:
        return self._cycle(HUGE)

    @cfunc
    def _cycle(self, calls: Int) -> bint:
        """Go round the variables, by dom/wdeg, until a whole turn changes nothing or `calls` have been tested."""
        domains = self.domains
        self.propagation.future.update()
        self.weights.update()
        count: Int = 0
        for x in range(self.graph.variables):
            if not domains.fixed(x) and not domains.is_interval(x):
                self.order[count] = Ranked(domains.size(x) / self.weights.degree(x), x)
                count += 1
        qsort(self.order, count, sizeof(Ranked), by_score)
        domains.pulse.spend(16 * count)

        quiet: Int = 0
        turn: Int = 0
        while quiet < count and calls:
            x, turn, quiet = self.order[turn % count].x, turn + 1, quiet + 1
            if not domains.fixed(x):
                calls -= 1
                saved = domains.checkpoint()
                if not self._test_variable(x):
                    return False
                if domains.saved > saved:
                    quiet = 1
        return True

    @cfunc
    def _test_variable(self, x: Int) -> bint:
        """Deleting a failed value cannot change the other tests, so all the deletions are made at the end."""
        domains = self.domains
        copy(self.kept, domains.bits(x), domains.words(x))
        survivors: Int = 0
        suspects: Int = 0
        a = domains.first(x)
        while a >= 0:
            if not self.test(x, a, a):
                clear_bit(self.kept, a)
                if self.blames_all and self.propagation.culprit >= 0:
                    self.weights.add(self.propagation.culprit, 1)
            else:
                survivors += 1
                if self.partition:
                    for k in range(domains.list_shrunk()):
                        y = domains.shrunk[k]
                        if survivors == 1 and not domains.is_interval(y):
                            self.suspects[suspects], self.shrinks[y], suspects = y, 0, suspects + 1
                            clear(self.unions[y], domains.words(y))
                        self.shrinks[y] += 1
                        unite(self.unions[y], domains.bits(y), domains.words(y))
            domains.pop()
            if self.events.logger is not None and not has_bit(self.kept, a):
                self.events.logger.tested(Literal(x, a, a))
            a = domains.next(x, a)

        if not survivors:
            if self.blames_last and self.propagation.culprit >= 0:
                self.weights.add(self.propagation.culprit, 1)
            if self.blames_variable:
                self.weights.add_own(x, 1)
            return False
        domains.keep(x, self.kept)
        for k in range(suspects):
            if self.shrinks[self.suspects[k]] == survivors:
                domains.keep(self.suspects[k], self.unions[self.suspects[k]])
        return self.propagation.run()


@final
@cclass
class AdaptivePoac(Singleton):
    """The first tenth of each period learns after how many variables POAC stops paying; the rest stops there."""

    period: Int
    beta: double
    percentile: double
    node: Int
    most = cython.declare(Int, visibility="readonly")  # maxK
    learnt = cython.declare(Int, visibility="readonly")  # k
    drops: list
    learning: bint
    calls: Int
    last_drop: Int

    def __init__(
        self,
        propagation: Propagation,
        weights: Weights,
        blame: str,
        period: Int,
        beta: double,
        percentile: double,
        max_k: Int,
    ) -> None:
        Singleton.__init__(self, propagation, weights, blame, True)
        self.period, self.beta, self.percentile = period, beta, percentile
        self.most = max_k if max_k else self.graph.variables
        self.node, self.drops = 0, []

    @cfunc
    def strengthen(self) -> bint:
        position, learning_nodes = self.node % self.period, max(self.period // 10, 1)
        self.node += 1
        self.learning = position < learning_nodes
        if not self.learning:
            return self._cycle(self.learnt)

        self.calls = self.last_drop = 0
        consistent = self._cycle(self.most)
        self.drops.append(self.last_drop)
        if 4 * self.last_drop > 3 * self.most:
            self.most = (6 * self.most + 4) // 5
        elif 2 * self.last_drop < self.most:
            self.most = max(4 * self.most // 5, 1)
        if position == learning_nodes - 1:
            self.learnt = sorted(self.drops)[max(math.ceil(self.percentile * learning_nodes / 100), 1) - 1]
            self.most, self.drops = max(2 * self.learnt, 2), []
        return consistent

    @cfunc
    def _volume(self) -> double:
        total: double = 0
        for x in range(self.graph.variables):
            total += log2(self.domains.size(x))
        return total

    @cfunc
    def _test_variable(self, x: Int) -> bint:
        if not self.learning:
            return Singleton._test_variable(self, x)
        self.calls += 1
        before = self._volume()
        consistent = Singleton._test_variable(self, x)
        if not consistent or self._volume() <= (1 - self.beta) * before:
            self.last_drop = self.calls
        return consistent
