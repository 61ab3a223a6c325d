"""No two variables take the same value, unless it is exempt. Removes the values of the fixed ones."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from cython import address, bint, cclass, cfunc, final
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.native import HUGE, Int, Ints, lower_bound
from cython.cimports.csprun.engine.kernel.propagator import Cost, Propagator
from cython.cimports.csprun.engine.kernel.reason import Reason

if TYPE_CHECKING:
    from csprun.engine.kernel.rows import Rows


@final
@cclass
class Different(Propagator):
    """The variables are distinct. The first `open` of `order` are those whose value has not been removed yet."""

    order: Ints
    open: Int
    exempt: Ints
    exemptions: Int
    values: Ints  # if few variables have each value: all the pairs of a value and a holder, in order
    holders: Ints
    held: Int
    lossy: bint  # an interval variable may still hold a value that was removed from it

    def __init__(self, domains: Domains, scope: Sequence[int], exempt: Sequence[int], sparse: bint) -> None:
        self.watch(domains, scope, Cost.CHEAP)
        self.order, self.open = domains.arena.copy_of(scope), self.arity
        self.exempt, self.exemptions = domains.arena.copy_of(sorted(exempt)), len(exempt)
        self.lossy = any([domains.is_interval(x) for x in scope])
        self.wakes_at = HUGE if self.lossy else 1
        if sparse:
            held = sorted([(domains.value(x, a), x) for x in scope for a in range(domains.capacity(x))])
            self.values = domains.arena.copy_of([value for value, _ in held])
            self.holders, self.held = domains.arena.copy_of([x for _, x in held]), len(held)

    def linear_rows(self, lp: "Rows") -> None:
        if not lp.are_small(self.watched()):
            return
        takers: dict[int, list] = {}
        for x in self.watched():
            for a, value in enumerate(lp.domains[x].values()):
                takers.setdefault(value, []).append(lp.among(1, x, [a]))
        for k in range(self.exemptions):
            takers.pop(self.exempt[k], None)
        for terms in takers.values():
            if len(terms) > 1:
                lp.add(None, terms, 1)

    @cfunc
    def propagate(self, y: Int) -> bint:
        domains, order, remaining, clock = self.domains, self.order, self.open, self.domains.clock
        k: Int = 0
        while k < remaining:
            x = order[k]
            if not domains.fixed(x):
                k += 1
                continue
            remaining -= 1
            order[k], order[remaining] = order[remaining], x
            value = domains.min(x)
            at = lower_bound(self.exempt, self.exemptions, value)
            if at < self.exemptions and self.exempt[at] == value:
                continue
            others, count = order, remaining
            if self.held:
                at = lower_bound(self.values, self.held, value)
                others, count = self.holders + at, lower_bound(self.values, self.held, value + 1) - at
            domains.pulse.spend(4 * count)
            for j in range(count):
                if others[j] != x and not domains.exclude(others[j], value):
                    return False
            k = 0
        if self.lossy:
            return clock != domains.clock or self.settle()
        if remaining != self.open:
            domains.trail.set(address(self.open), remaining)
        return self.settle()

    @cfunc
    def explain(self, why: Reason) -> bint:
        x, now = why.subject, self.domains.now
        if x < 0 or not why.fixed(x):
            return False
        value = why.min(x)
        for i in range(self.arity):
            y = self.scope[i]
            if now[y].min == value and now[y].size == 1 and y != x and why.fixed(y):
                return why.bounds(x) and why.bounds(y)
        return False
