"""result = how many distinct values the variables take, some being ignored. Reasons from the fixed ones."""

from collections.abc import Sequence

from cython import bint, cclass, cfunc, exceptval, final
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.native import Int, Ints
from cython.cimports.csprun.engine.kernel.propagator import Cost, Propagator
from cython.cimports.csprun.engine.kernel.reason import Reason


@final
@cclass
class DistinctValues(Propagator):
    known: Ints  # the ignored values, then those of the fixed variables
    ignored: Int

    def __init__(self, domains: Domains, variables: Sequence[int], ignored: Sequence[int], result: Int) -> None:
        self.watch(domains, [*variables, result], Cost.LINEAR if len(variables) < 16 else Cost.COSTLY)
        self.ignored = len(ignored)
        self.known = domains.arena.copy_of([*ignored, *variables])

    @cfunc
    @exceptval(check=False)
    def _is_known(self, value: Int, known: Int) -> bint:
        for k in range(known):
            if self.known[k] == value:
                return True
        return False

    @cfunc
    @exceptval(check=False)
    def _known_in(self, x: Int, known: Int) -> Int:
        """How many of the values of x are known."""
        found: Int = 0
        for k in range(known):
            found += self.domains.contains(x, self.known[k])
        return found

    @cfunc
    def propagate(self, y: Int) -> bint:
        domains, n, known = self.domains, self.arity - 1, self.ignored
        result = self.scope[n]
        for i in range(n):
            if domains.fixed(self.scope[i]) and not self._is_known(domains.min(self.scope[i]), known):
                self.known[known] = domains.min(self.scope[i])
                known += 1
        domains.pulse.spend(n * known)
        taken = known - self.ignored
        most: Int = taken
        must_add: bint = False
        for i in range(n):
            if not domains.fixed(self.scope[i]):
                old = self._known_in(self.scope[i], known)
                must_add |= old == 0
                most += old < domains.size(self.scope[i])
        if not domains.confine(result, taken + must_add, most):
            return False

        none_adds: bint = domains.max(result) == taken
        all_add: bint = domains.min(result) == most
        if taken < most and (none_adds or all_add):
            for i in range(n):
                x = self.scope[i]
                if all_add and self._known_in(x, known) < domains.size(x):
                    for k in range(known):
                        domains.exclude(x, self.known[k])
                a = domains.first(x) if none_adds and not domains.is_interval(x) else -1
                while a >= 0:
                    if not self._is_known(domains.value(x, a), known) and not domains.remove(x, a):
                        return False
                    a = domains.next(x, a)
        return True

    @cfunc
    def explain(self, why: Reason) -> bint:
        """The fixed variables have more values than the result allows."""
        n, known = self.arity - 1, self.ignored
        most = why.max(self.scope[n])
        for i in range(n):
            x = self.scope[i]
            if known - self.ignored <= most and why.fixed(x) and not self._is_known(why.min(x), known):
                self.known[known] = why.min(x)
                known += why.bounds(x)
        return known - self.ignored > most and why.at_most(self.scope[n], most)
