"""Value orders that try each value before they choose. Their checks are counted; their wipe-outs teach nothing."""

from cython import bint, cclass, cfunc, double, final
from cython.cimports.csprun.engine.heuristics.value_order import ValueOrder
from cython.cimports.csprun.engine.kernel.consistency import ArcConsistency
from cython.cimports.csprun.engine.kernel.native import Int, Words, next_bit
from cython.cimports.csprun.engine.kernel.state import Engine
from cython.cimports.csprun.engine.kernel.weights import on_grid
from cython.cimports.libc.math import INFINITY, log

from csprun.engine.consistency.checking import Checking


@cfunc
def exact_log(number: Int) -> double:
    """Summed over the prime factors, so that equal products of bit-set domain sizes tie exactly."""
    total: double = 0
    factor: Int = 2
    while factor * factor <= number and factor <= 128:
        if number % factor:
            factor += 1
        else:
            total, number = total + on_grid(log(factor)), number // factor
    return total + on_grid(log(number))


@cclass
class FewestRemoved(ValueOrder):
    """The value that removes the fewest others: by forward checking (min-conflicts) or arc consistency."""

    consistency: ArcConsistency
    from_scratch: bint

    def __init__(self, engine: Engine, by: str) -> None:
        ValueOrder.__init__(self, engine)
        self.consistency = Checking(engine.propagation, True) if by == "fc" else ArcConsistency(engine.propagation)
        self.from_scratch = by == "ac" and not engine.consistency.maintained

    @cfunc
    def _rate(self, before: Int, after: Int) -> double:
        return after - before

    @cfunc
    def _test_from_scratch(self, x: Int, a: Int) -> bint:
        """Under bt and fc, the network that the look-ahead starts from is less consistent than it is to become."""
        if not self.engine.consistency.test(x, a, a):
            return False
        self.engine.events.mute()
        consistent = self.consistency.root()
        self.engine.events.unmute()
        return consistent

    @cfunc
    def score(self, x: Int, a: Int) -> double:
        domains = self.domains
        self.engine.future.update()
        consistent: bint = self._test_from_scratch(x, a) if self.from_scratch else self.consistency.test(x, a, a)
        total: double = 0 if consistent else -INFINITY
        if consistent:
            for k in range(domains.list_shrunk()):
                y = domains.shrunk[k]
                total += self._rate(domains.shrunk_from[y], domains.size(y)) if y != x else 0
        domains.pop()
        return total


@final
@cclass
class LargestProduct(FewestRemoved):
    """Promise (Geelen 1992): the largest product of the future domain sizes after forward checking."""

    @cfunc
    def _rate(self, before: Int, after: Int) -> double:
        return exact_log(after) - exact_log(before)


@final
@cclass
class AtTheTop(ValueOrder):
    """SAC1 and TOP (Zhang, Epstein 2008): full look-ahead at the root, and among the ties just below it."""

    order: ValueOrder
    full: FewestRemoved
    at_root: bint
    first_level: Int
    levels: double
    tied: Words

    def __init__(self, engine: Engine, order: ValueOrder, lookahead: str, depth: float | None) -> None:
        ValueOrder.__init__(self, engine)
        self.order, self.full, self.at_root = order, FewestRemoved(engine, "ac"), "sac1" in lookahead
        self.first_level = lookahead == "top-below-root"
        n = self.domains.originals
        self.levels = 0 if "top" not in lookahead else log(n) if depth is None else depth * n if depth < 1 else depth
        self.tied = self.domains.arena.words(self.domains.widest)

    @cfunc
    def select(self, x: Int) -> Int:
        if self.at_root and self.domains.depth == 0:
            return self.full.select(x)
        if not self.first_level <= self.domains.depth < self.levels or self.order.shortlist(x, self.tied) == 1:
            return self.order.select(x)
        best = a = next_bit(self.tied, self.domains.words(x), 0)
        highest: double = -INFINITY
        while a >= 0:
            score = self.full.score(x, a)
            if score > highest:
                best, highest = a, score
            a = next_bit(self.tied, self.domains.words(x), a + 1)
        return best

    @cfunc
    def select_end(self, x: Int) -> Int:
        return self.order.select_end(x)
