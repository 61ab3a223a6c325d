"""low <= the sum of coefficient × variable <= high. Bounds consistent."""

from collections.abc import Sequence

from cython import bint, cclass, cfunc, declare, final
from cython.cimports.csprun.engine.domains import Domains
from cython.cimports.csprun.engine.native import Int, Ints, absolute
from cython.cimports.csprun.engine.propagators.base import Cost, Propagator

# Sums can take turns shaving single values off a huge domain, for as long as it is wide. After this many
# passes in one propagation, a cut of less than a sliver of the width is left to the search.
PATIENCE = declare(Int, 20_000)
SLIVER = declare(Int, 1 << 16)


@final
@cclass
class Linear(Propagator):
    """The variables are distinct and no coefficient is 0."""

    coefficients: Ints
    low: Int
    high: Int
    era: Int
    passes: Int  # in that era

    def __init__(
        self, domains: Domains, scope: Sequence[int], coefficients: Sequence[int], low: Int, high: Int
    ) -> None:
        self.watch(domains, scope, Cost.CHEAP if len(scope) <= 4 else Cost.LINEAR)
        self.coefficients = domains.arena.copy_of(coefficients)
        self.low, self.high = low, high

    @cfunc
    def propagate(self, y: Int) -> bint:
        now, scope, coefficients = self.domains.now, self.scope, self.coefficients
        least: Int = 0
        most: Int = 0
        widest: Int = 0
        for i in range(self.arity):
            p, q = coefficients[i] * now[scope[i]].min, coefficients[i] * now[scope[i]].max
            least += min(p, q)
            most += max(p, q)
            widest = max(widest, absolute(q - p))
        rise, fall = (self.high - least, most - self.low)  # how far one term may leave its lowest, and its highest
        if rise < 0 or fall < 0:
            return False
        if widest <= rise and widest <= fall:
            return self.settle()
        self.passes = self.passes + 1 if self.era == self.domains.era else 1
        self.era = self.domains.era
        for i in range(self.arity):
            x, weight = scope[i], absolute(coefficients[i])
            low, high = now[x].min, now[x].max
            if weight * (high - low) > min(rise, fall):
                up, down = min(rise // weight, high - low), min(fall // weight, high - low)
                if self.passes > PATIENCE and min(up, down) > high - low - (high - low) // SLIVER:
                    continue
                if coefficients[i] < 0:
                    up, down = down, up
                if not self.domains.confine(x, high - down, low + up):
                    return False
        return self.settle() if most <= self.high or least >= self.low else True
