"""One list is lexicographically at most, or below, another. Arc consistent where no variable repeats."""

from collections.abc import Sequence

from cython import bint, cclass, cfunc, exceptval, final
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.native import Int
from cython.cimports.csprun.engine.kernel.propagator import Cost, Propagator
from cython.cimports.csprun.engine.kernel.reason import Reason


@final
@cclass
class Lex(Propagator):
    strict: bint

    def __init__(self, domains: Domains, smaller: Sequence[int], larger: Sequence[int], strict: bint) -> None:
        self.watch(domains, [*smaller, *larger], Cost.LINEAR)
        self.strict = strict

    @cfunc
    @exceptval(check=False)
    def _rest_allows_a_tie(self, start: Int) -> bint:
        n = self.arity // 2
        for i in range(start, n):
            low, high = self.domains.min(self.scope[i]), self.domains.max(self.scope[n + i])
            if low != high:
                return low < high
        return not self.strict

    @cfunc
    def propagate(self, y: Int) -> bint:
        domains, n = self.domains, self.arity // 2
        for i in range(n):
            small, large = self.scope[i], self.scope[n + i]
            if domains.fixed(small) and domains.fixed(large) and domains.min(small) == domains.min(large):
                continue
            gap: Int = not self._rest_allows_a_tie(i + 1)
            return domains.at_most(small, domains.max(large) - gap) and domains.at_least(
                large, domains.min(small) + gap
            )
        return not self.strict

    @cfunc
    def explain(self, why: Reason) -> bint:
        """No position can make the first list smaller, up to one that makes it larger, or to the end."""
        n = self.arity // 2
        for i in range(n):
            small, large = self.scope[i], self.scope[n + i]
            low, high = why.min(small), why.max(large)
            if low < high:
                return False
            gap: Int = low > high
            edge = low - gap if small == why.subject else high
            if why.at_least(small, edge + gap) and why.at_most(large, edge) and gap:
                return True
        return self.strict
