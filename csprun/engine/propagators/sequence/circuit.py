"""The successors form one cycle, and the nodes outside it point to themselves. Forbids short cycles."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from cython import bint, cast, cclass, cfunc, exceptval, final
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.native import Int, Ints
from cython.cimports.csprun.engine.kernel.propagator import Cost, Propagator
from cython.cimports.csprun.engine.kernel.reason import Reason

if TYPE_CHECKING:
    from csprun.engine.kernel.rows import Rows, Solution


@final
@cclass
class Circuit(Propagator):
    """Posted beside an allDifferent. Every value is the number of a node."""

    start: Int
    may_be_empty: bint
    chain: Ints  # for each node, the first node of the chain of fixed successors that it lies on
    entered: Ints

    def __init__(self, domains: Domains, successors: Sequence[int], start: Int, may_be_empty: bint) -> None:
        self.watch(domains, successors, Cost.LINEAR)
        self.start, self.may_be_empty = start, may_be_empty
        self.chain, self.entered = domains.arena.ints(self.arity), domains.arena.ints(self.arity)

    def violated_rows(self, lp: "Rows", solution: "Solution") -> None:
        from csprun.engine.propagators.sequence.subtours import add_subtour_cuts

        add_subtour_cuts(lp, self.watched(), self.start, solution.shares)

    @cfunc
    @exceptval(check=False)
    def _next(self, i: Int) -> Int:
        return self.domains.min(self.scope[i]) - self.start if self.domains.fixed(self.scope[i]) else -1

    @cfunc
    def propagate(self, y: Int) -> bint:
        domains, n, clock = self.domains, self.arity, self.domains.clock
        required: Int = 0  # nodes that cannot point to themselves
        outside: Int = 0
        for i in range(n):
            self.chain[i], self.entered[i] = -1, False
        for i in range(n):
            required += not domains.contains(self.scope[i], self.start + i)
            outside += self._next(i) == i
            if self._next(i) >= 0:
                if self.entered[self._next(i)]:
                    return False
                self.entered[self._next(i)] = True
        if outside > n - 2 and not self.may_be_empty:
            return False

        for first in range(n):
            if self.entered[first] or self._next(first) < 0:
                continue
            last = first
            covered: Int = 0
            while self._next(last) >= 0:
                self.chain[last], last, covered = first, self._next(last), covered + 1
            covered += not domains.contains(self.scope[last], self.start + last)
            if covered < required and not domains.exclude(self.scope[last], self.start + first):
                return False
            if clock != domains.clock:
                return True  # the chains may have grown; the removal brings another call

        for first in range(n):
            if self.chain[first] < 0 and self._next(first) >= 0 and self._next(first) != first:
                return self._close(first)
        return True

    @cfunc
    def _close(self, first: Int) -> bint:
        """The cycle through `first` is the circuit."""
        node = first
        while self.chain[node] != first:
            self.chain[node], node = first, self._next(node)
        for i in range(self.arity):
            if self.chain[i] != first and not self.domains.confine(self.scope[i], self.start + i, self.start + i):
                return False
        return True

    @cfunc
    def explain(self, why: Reason) -> bint:
        """The fixed successors close a cycle, and a node outside it cannot point to itself."""
        n, scope, start = self.arity, self.scope, self.start
        walk = cast(Ints, why.scratch(n))  # for each node, 1 + the first node of the walk that met it
        for first in range(n):
            node = first
            while not walk[node] and why.fixed(scope[node]):
                walk[node], node = first + 1, why.min(scope[node]) - start
            if walk[node] != first + 1 or why.min(scope[node]) == start + node:
                continue
            while walk[node] >= 0:
                why.bounds(scope[node])
                walk[node], node = -1, why.min(scope[node]) - start
            for i in range(n):
                if walk[i] >= 0 and not why.contains(scope[i], start + i):
                    return why.lacks(scope[i], start + i)
            break
        return False
