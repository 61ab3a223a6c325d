"""A long weighted sum between two constants. Bounds consistent, like `Linear`, but it reads only what has changed."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from cython import NULL, address, bint, cclass, cfunc, exceptval, final
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.native import Int, Ints, absolute
from cython.cimports.csprun.engine.kernel.propagator import Cost, Propagator
from cython.cimports.csprun.engine.kernel.reason import Reason
from cython.cimports.csprun.engine.propagators.linear.linear import exceeds

from csprun.engine.kernel.inequalities import between

if TYPE_CHECKING:
    from csprun.engine.kernel.rows import Rows


@final
@cclass
class LongLinear(Propagator):
    """The variables are distinct, and the widest terms come first. Only a term wider than the slack can lose values.

    `lows` and `highs` hold each term's bounds as they were last noticed. A side that cannot be violated has none.
    """

    coefficients: Ints
    widths: Ints
    lows: Ints
    highs: Ints
    rise: Int  # how far the terms may leave their lowest, in all
    fall: Int
    low: Int
    high: Int

    def __init__(
        self, domains: Domains, scope: Sequence[int], coefficients: Sequence[int], low: Int, high: Int
    ) -> None:
        ends = [sorted([c * domains.min(x), c * domains.max(x)]) for x, c in zip(scope, coefficients)]
        order = sorted(zip([p - q for p, q in ends], range(len(scope))))
        self.watch(domains, [scope[i] for _, i in order], Cost.LINEAR)
        self.sums_many = True
        self.listens, self.work, self.low, self.high = True, 24, low, high
        self.coefficients = domains.arena.copy_of([coefficients[i] for _, i in order])
        self.widths = domains.arena.copy_of([-width for width, _ in order])
        lows, highs = [ends[i][0] for _, i in order], [ends[i][1] for _, i in order]
        self.rise, self.fall = high - sum(lows), sum(highs) - low
        self.lows = domains.arena.copy_of(lows) if sum(highs) > high else NULL
        self.highs = domains.arena.copy_of(highs) if sum(lows) < low else NULL

    def implied_inequalities(self) -> list:
        terms = [(self.coefficients[i], self.scope[i]) for i in range(self.arity)]
        return between(self.low, terms, self.high)

    def linear_rows(self, lp: "Rows") -> None:
        lp.add(self.low, [lp.value(self.coefficients[i], self.scope[i]) for i in range(self.arity)], self.high)

    @cfunc
    @exceptval(-1, check=False)
    def notice(self, i: Int) -> bint:
        trail, state = self.domains.trail, self.domains.now + self.scope[i]
        p, q = self.coefficients[i] * state.min, self.coefficients[i] * state.max
        tight: bint = self.seen < 0
        if self.lows != NULL and min(p, q) != self.lows[i]:
            trail.set(address(self.rise), self.rise - (min(p, q) - self.lows[i]))
            trail.set(self.lows + i, min(p, q))
            tight |= self.rise < self.widths[0]
        if self.highs != NULL and max(p, q) != self.highs[i]:
            trail.set(address(self.fall), self.fall - (self.highs[i] - max(p, q)))
            trail.set(self.highs + i, max(p, q))
            tight |= self.fall < self.widths[0]
        if tight:
            self.seen = -1  # even a change from before its last call is news
        return tight

    @cfunc
    def propagate(self, y: Int) -> bint:
        domains, rise, fall = self.domains, self.rise, self.fall
        if rise < 0 or fall < 0:
            return False
        slack, i = min(rise, fall), 0
        while i < self.arity and self.widths[i] > slack:
            x, factor = self.scope[i], self.coefficients[i]
            low, high, weight = domains.min(x), domains.max(x), absolute(factor)
            if weight * (high - low) > slack:
                up, down = min(rise // weight, high - low), min(fall // weight, high - low)
                if factor < 0:
                    up, down = down, up
                if not domains.confine(x, high - down, low + up):
                    return False
            i += 1
        domains.pulse.count(2 * i)
        return True

    @cfunc
    def explain(self, why: Reason) -> bint:
        scope, coefficients, n = self.scope, self.coefficients, self.arity
        return (self.lows != NULL and exceeds(why, scope, coefficients, n, 1, self.high)) or (
            self.highs != NULL and exceeds(why, scope, coefficients, n, -1, -self.low)
        )
