"""What all value orders share, and the simple ones."""

from cython import bint, cclass, cfunc, double, final, void
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.events import Event, Observer
from cython.cimports.csprun.engine.kernel.native import Int, Words, ctz, popcount
from cython.cimports.csprun.engine.kernel.state import Engine
from cython.cimports.csprun.engine.kernel.stream import below


@cclass
class ValueOrder(Observer):
    """A subclass gives `score`, of which the largest wins and then the smallest value, or else `select`."""

    def __init__(self, engine: Engine) -> None:
        self.engine, self.domains = engine, engine.domains

    @cfunc
    def score(self, x: Int, a: Int) -> double:
        raise NotImplementedError

    @cfunc
    def select(self, x: Int) -> Int:
        """Called for a bit-set domain of several values."""
        best = a = self.domains.first(x)
        highest = self.score(x, a)
        self.domains.pulse.count(6 * self.domains.size(x))
        while a != self.domains.last(x):
            a = self.domains.next(x, a)
            score = self.score(x, a)
            if score > highest:
                best, highest = a, score
        return best

    @cfunc
    def select_end(self, x: Int) -> Int:
        """Called for an interval variable, of which only a bound can be refuted. An inner index a means x ≥ a."""
        return self.domains.first(x)

    @cfunc
    def shortlist(self, x: Int, tied: Words) -> Int:
        """For an order with a notion of ties: make the set of tied values, and return its size."""
        raise NotImplementedError

    def scores(self, x: Int) -> dict[int, float]:
        """The current score of each value of x."""
        indexes = [a for a in range(self.domains.capacity(x)) if self.domains.has(x, a)]
        return {self.domains.value(x, a): self.score(x, a) for a in indexes}


@final
@cclass
class Smallest(ValueOrder):
    @cfunc
    def select(self, x: Int) -> Int:
        return self.domains.first(x)


@final
@cclass
class Largest(ValueOrder):
    @cfunc
    def select(self, x: Int) -> Int:
        return self.domains.last(x)

    @cfunc
    def select_end(self, x: Int) -> Int:
        return self.domains.last(x)


@cfunc
def random_index(domains: Domains, x: Int, stream: Words) -> Int:
    """Uniform over the current domain."""
    rank = below(stream, domains.size(x))
    if domains.is_interval(x):
        return domains.first(x) + rank
    bits, w = domains.bits(x), 0
    while rank >= popcount(bits[w]):
        rank, w = rank - popcount(bits[w]), w + 1
    rest = bits[w]
    for _ in range(rank):
        rest &= rest - 1
    return 64 * w + ctz(rest)


@final
@cclass
class RandomValue(ValueOrder):
    stream: Words

    def __init__(self, engine: Engine) -> None:
        ValueOrder.__init__(self, engine)
        self.stream = engine.stream("values")

    @cfunc
    def select(self, x: Int) -> Int:
        return random_index(self.domains, x, self.stream)

    @cfunc
    def select_end(self, x: Int) -> Int:
        return self.domains.first(x) if below(self.stream, 2) else self.domains.last(x)


@final
@cclass
class Rotating(ValueOrder):
    """The smallest value in one run, the largest in the next, any in the third, and round again."""

    orders: list
    current: ValueOrder

    def __init__(self, engine: Engine) -> None:
        ValueOrder.__init__(self, engine)
        self.orders = [Smallest(engine), Largest(engine), RandomValue(engine)]
        self.current = self.orders[0]
        engine.events.listen(self, Event.RESTARTED)

    @cfunc
    def restarted(self) -> void:
        self.current = self.orders[self.engine.restarts % 3]

    @cfunc
    def select(self, x: Int) -> Int:
        return self.current.select(x)


@final
@cclass
class SolutionGuided(ValueOrder):
    """The value that the variable has in the best solution so far, if it is left; else another order's.

    Every fourth run ignores the solution, so that a poor one cannot hold the search for ever.
    """

    fallback: ValueOrder

    def __init__(self, engine: Engine, fallback: ValueOrder) -> None:
        ValueOrder.__init__(self, engine)
        self.fallback = fallback

    @cfunc
    def _guides(self, x: Int) -> bint:
        engine = self.engine
        guided: bint = engine.incumbent.found and engine.restarts % 4 != 3 and not engine.is_relaxed()
        return guided and self.domains.has(x, engine.incumbent.indexes[x])

    @cfunc
    def select(self, x: Int) -> Int:
        return self.engine.incumbent.indexes[x] if self._guides(x) else self.fallback.select(x)

    @cfunc
    def select_end(self, x: Int) -> Int:
        guided: bint = self.engine.learns and self._guides(x)
        return self.engine.incumbent.indexes[x] if guided else self.fallback.select_end(x)
