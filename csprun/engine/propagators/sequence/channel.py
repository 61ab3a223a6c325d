"""If source i takes the number of target j, then target j takes the number of source i. Arc consistent on each pair."""

from collections.abc import Sequence

from cython import bint, cclass, cfunc, final
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.native import Int
from cython.cimports.csprun.engine.kernel.propagator import Cost, Propagator
from cython.cimports.csprun.engine.kernel.reason import Reason


@final
@cclass
class Channel(Propagator):
    """Every value of a source is the number of a target."""

    sources: Int
    source_start: Int
    target_start: Int

    def __init__(
        self, domains: Domains, sources: Sequence[int], source_start: Int, targets: Sequence[int], target_start: Int
    ) -> None:
        self.watch(domains, [*sources, *targets], Cost.COSTLY)
        self.sources, self.source_start, self.target_start = len(sources), source_start, target_start
        self.work += len(sources) * len(targets)

    @cfunc
    def propagate(self, y: Int) -> bint:
        domains = self.domains
        for i in range(self.sources):
            x, number = self.scope[i], self.source_start + i
            a = domains.first(x)
            while a >= 0:
                target = self.scope[self.sources + domains.value(x, a) - self.target_start]
                if not domains.contains(target, number) and not domains.remove(x, a):
                    return False
                a = domains.next(x, a)
            target = self.scope[self.sources + domains.min(x) - self.target_start]
            if domains.fixed(x) and not domains.confine(target, number, number):
                return False
        return True

    @cfunc
    def explain(self, why: Reason) -> bint:
        for i in range(self.sources):
            x, number = self.scope[i], self.source_start + i
            if (x == why.subject or self.domains.fixed(x)) and why.fixed(x):
                target = self.scope[self.sources + why.min(x) - self.target_start]
                if not why.contains(target, number):
                    return why.bounds(x) and why.lacks(target, number)
        return False
