"""A literal is true exactly if a weighted sum is at most, or equal to, a constant.

It reasons on bounds, and on the values of the last variable that is left.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from cython import address, bint, cclass, cfunc, exceptval, final
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.native import HUGE, Int, Ints, absolute
from cython.cimports.csprun.engine.kernel.propagator import Cost, Propagator
from cython.cimports.csprun.engine.kernel.reason import Reason

from csprun.engine.kernel.inequalities import between, negated
from csprun.engine.propagators.linear.linear import Linear

if TYPE_CHECKING:
    from csprun.engine.kernel.rows import Rows

FEW = 8  # terms, which are cheaper to add up afresh


@final
@cclass
class ReifiedLinear(Propagator):
    """The literal is b = wanted. The terms' variables are distinct, no coefficient is 0, and no sum passes `reach`."""

    coefficients: Ints
    constant: Int
    equal: bint
    b: Int
    wanted: Int
    holding: Propagator
    failing: Propagator
    lows: Ints  # if it `can_listen`: each term's bounds as they were last noticed, and their sums
    highs: Ints
    least: Int
    most: Int
    widest: Int

    def __init__(
        self,
        domains: Domains,
        scope: Sequence[int],
        coefficients: Sequence[int],
        constant: Int,
        equal: bint,
        b: Int,
        wanted: Int,
        reach: Int,
    ) -> None:
        self.watch(domains, [*scope, b], Cost.CHEAP if len(scope) <= 4 else Cost.LINEAR)
        self.coefficients, self.constant, self.equal = domains.arena.copy_of(coefficients), constant, equal
        self.b, self.wanted = b, wanted
        if equal and domains.fixed(b) and domains.min(b) != wanted and not any([domains.is_interval(x) for x in scope]):
            self.wakes_at = 1
        self.holding = Linear(domains, scope, coefficients, constant if equal else -reach, constant)
        self.failing = None if equal else Linear(domains, scope, coefficients, constant + 1, reach)
        if len(scope) > FEW and not equal and b not in scope:
            ends = [sorted([c * domains.min(x), c * domains.max(x)]) for x, c in zip(scope, coefficients)]
            lows, highs = [low for low, _ in ends], [high for _, high in ends]
            self.lows, self.highs = domains.arena.copy_of(lows), domains.arena.copy_of(highs)
            self.least, self.most, self.can_listen = sum(lows), sum(highs), True
            self.widest = max([high - low for low, high in ends])

    @cfunc
    @exceptval(-1, check=False)
    def notice(self, i: Int) -> bint:
        domains = self.domains
        if self.seen == HUGE:  # the backtrack that wakes it undoes this change too
            return False
        if i < 0 or i == self.arity - 1:
            return True
        p, q = self.coefficients[i] * domains.min(self.scope[i]), self.coefficients[i] * domains.max(self.scope[i])
        if min(p, q) != self.lows[i]:
            domains.trail.set(address(self.least), self.least + min(p, q) - self.lows[i])
            domains.trail.set(self.lows + i, min(p, q))
        if max(p, q) != self.highs[i]:
            domains.trail.set(address(self.most), self.most + max(p, q) - self.highs[i])
            domains.trail.set(self.highs + i, max(p, q))
        if not domains.fixed(self.b):
            return self.least > self.constant or self.most <= self.constant
        slack: Int = self.constant - self.least if domains.min(self.b) == self.wanted else self.most - self.constant - 1
        return slack < self.widest

    def inequalities(self) -> list | None:
        return None if self.equal or self.can_listen else self.implied_inequalities()

    def implied_inequalities(self) -> list:
        terms = [(self.coefficients[i], self.scope[i]) for i in range(self.arity - 1)]
        if self.equal:
            return between(self.constant, terms, self.constant, self.b, self.wanted)
        return [
            (self.b, self.wanted, terms, self.constant),
            (self.b, 1 - self.wanted, negated(terms), -self.constant - 1),
        ]

    def asked_index(self, x: Int) -> int | None:
        asks: bint = self.equal and x == self.scope[0] and x != self.b and self.constant % self.coefficients[0] == 0
        a = self.domains.index(x, self.constant // self.coefficients[0]) if asks and self.arity == 2 else -1
        return a if a >= 0 and not self.domains.is_interval(x) else None

    def linear_rows(self, lp: "Rows") -> None:
        """Where the literal does not ask for a bound, it gives way by as much as the sum can pass that."""
        terms = [lp.value(self.coefficients[i], self.scope[i]) for i in range(self.arity - 1)]
        least, most = lp.extremes(terms)
        lp.add(None, [*terms, lp.equals(most - self.constant, self.b, self.wanted)], most)
        low, value = (self.constant, self.wanted) if self.equal else (self.constant + 1, 1 - self.wanted)
        lp.add(least, [*terms, lp.equals(least - low, self.b, value)], None)

    @cfunc
    def _decide(self, truth: bint) -> bint:
        value: Int = self.wanted if truth else 1 - self.wanted
        return self.domains.at_least(self.b, value) and self.domains.at_most(self.b, value) and self.retire()

    @cfunc
    def propagate(self, y: Int) -> bint:
        now, scope, coefficients = self.domains.now, self.scope, self.coefficients
        known: bint = now[self.b].size == 1
        if known and (now[self.b].min == self.wanted or not self.equal):
            side: Propagator = self.holding if now[self.b].min == self.wanted else self.failing
            clock = self.domains.clock
            if not side.propagate(-1):
                return False
            return self.retire() if side.seen == HUGE else clock != self.domains.clock or self.settle()
        least: Int = 0
        most: Int = 0
        unfixed: Int = 0
        last: Int = 0
        for i in range(self.arity - 1):
            p, q = coefficients[i] * now[scope[i]].min, coefficients[i] * now[scope[i]].max
            least, most = least + min(p, q), most + max(p, q)
            if p != q:
                unfixed, last = unfixed + 1, i
        if least > self.constant or (self.equal and most < self.constant):
            return self._decide(False)
        if unfixed == 0 or (not self.equal and most <= self.constant):
            return self._decide(True)
        if not self.equal or unfixed > 1:
            return self.settle()
        x, step = scope[last], absolute(coefficients[last])
        value = (
            now[x].min + (self.constant - least) // step
            if coefficients[last] > 0
            else now[x].max - (self.constant - least) // step
        )
        if (self.constant - least) % step or not self.domains.contains(x, value):
            return self._decide(False)
        return (not known or self.domains.exclude(x, value)) and self.settle()

    @cfunc
    def explain(self, why: Reason) -> bint:
        if not (why.fixed(self.b) and why.bounds(self.b)):
            return False
        holds: bint = why.min(self.b) == self.wanted
        if holds and self.holding.explain(why):
            return True
        if not self.equal:
            return not holds and self.failing.explain(why)
        rest: Int = self.constant
        last: Int = -1
        for i in range(self.arity - 1):
            if why.fixed(self.scope[i]):
                rest -= self.coefficients[i] * why.min(self.scope[i])
                why.bounds(self.scope[i])
            elif last >= 0 or not holds:
                return False
            else:
                last = i
        if last < 0:
            return holds != (rest == 0)
        x, factor = self.scope[last], self.coefficients[last]
        return rest % factor != 0 or (not why.contains(x, rest // factor) and why.lacks(x, rest // factor))
