"""low <= the sum of coefficient × variable <= high. Bounds consistent."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from cython import bint, cclass, cfunc, declare, exceptval, final
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.native import Int, Ints, absolute
from cython.cimports.csprun.engine.kernel.propagator import Cost, Propagator
from cython.cimports.csprun.engine.kernel.reason import Reason

from csprun.engine.kernel.inequalities import between

if TYPE_CHECKING:
    from csprun.engine.kernel.rows import Rows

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

    def inequalities(self) -> list:
        terms = [(self.coefficients[i], self.scope[i]) for i in range(self.arity)]
        return between(self.low, terms, self.high)

    def linear_rows(self, lp: "Rows") -> None:
        lp.add(self.low, [lp.value(self.coefficients[i], self.scope[i]) for i in range(self.arity)], self.high)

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
            return self.retire() if widest and self.low <= least and most <= self.high else self.settle()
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

    @cfunc
    def explain(self, why: Reason) -> bint:
        return exceeds(why, self.scope, self.coefficients, self.arity, 1, self.high) or exceeds(
            why, self.scope, self.coefficients, self.arity, -1, -self.low
        )


@cfunc
@exceptval(-1, check=False)
def exceeds(why: Reason, scope: Ints, coefficients: Ints, count: Int, sign: Int, limit: Int) -> bint:
    """Whether sign × the sum is above the limit. What it has to spare drops terms, and then weakens one more."""
    spare: Int = -limit - 1
    for i in range(count):
        state, factor = why.state(scope[i]), sign * coefficients[i]
        spare += factor * (state.min if factor > 0 else state.max)
    if spare < 0:
        return False
    weakened: Int = -1
    for i in range(count - 1, -1, -1):
        x, factor = scope[i], sign * coefficients[i]
        state, root = why.state(x), why.log.root(x)
        gain = factor * (state.min - root.min if factor > 0 else state.max - root.max)
        if gain <= spare:
            spare -= gain
        elif weakened < 0 and x != why.subject and gain > absolute(factor):
            weakened = i
        elif factor > 0:
            why.at_least(x, state.min)
        else:
            why.at_most(x, state.max)
    if weakened < 0:
        return True
    x, factor = scope[weakened], sign * coefficients[weakened]
    return why.at_least(x, why.min(x) - spare // factor) if factor > 0 else why.at_most(x, why.max(x) - spare // factor)
