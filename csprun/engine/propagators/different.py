"""No two variables take the same value, unless it is exempt. Removes the values of the fixed ones."""

from collections.abc import Sequence

from cython import address, bint, cclass, cfunc, final
from cython.cimports.csprun.engine.domains import Domains
from cython.cimports.csprun.engine.native import Int, Ints, lower_bound
from cython.cimports.csprun.engine.propagators.base import Cost, Propagator


@final
@cclass
class Different(Propagator):
    """The variables are distinct. The first `open` of `order` are those whose value has not been removed yet."""

    order: Ints
    open: Int
    exempt: Ints
    exemptions: Int
    lossy: bint  # an interval variable may still hold a value that was removed from it

    def __init__(self, domains: Domains, scope: Sequence[int], exempt: Sequence[int]) -> None:
        self.watch(domains, scope, Cost.CHEAP)
        self.order, self.open = domains.arena.copy_of(scope), self.arity
        self.exempt, self.exemptions = domains.arena.copy_of(sorted(exempt)), len(exempt)
        self.lossy = any([domains.is_interval(x) for x in scope])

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
            domains.pulse.spend(4 * remaining)
            for j in range(remaining):
                if not domains.exclude(order[j], value):
                    return False
            k = 0
        if self.lossy:
            return clock != domains.clock or self.settle()
        if remaining != self.open:
            domains.trail.set(address(self.open), remaining)
        return self.settle()
