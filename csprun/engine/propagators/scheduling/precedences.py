"""before + gap ≤ after, on bounds, for some pairs of variables. A run assumes them, and they change with each."""

from collections.abc import Sequence

from cython import bint, cclass, cfunc, exceptval, final
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.memory import Arena
from cython.cimports.csprun.engine.kernel.native import Int, Ints
from cython.cimports.csprun.engine.kernel.propagator import Cost, Propagator
from cython.cimports.csprun.engine.kernel.queue import Queue
from cython.cimports.csprun.engine.kernel.reason import Reason


@final
@cclass
class Precedences(Propagator):
    """Precedence k is on two lists: as entry 2 k on that of its first variable, and as 2 k + 1 on the other's.

    An entry is stored as 1 more than its number, so that 0 ends a list.
    """

    memory: Arena  # of the precedences in hand
    count: Int
    variables: Ints  # of each entry
    gaps: Ints
    following: Ints  # the next entry on its list
    heads: Ints  # of each variable's list
    changed: Queue

    def __init__(self, domains: Domains, variables: Sequence[int]) -> None:
        self.watch(domains, variables, Cost.CHEAP)
        self.work = 16
        self.listens = True
        self.heads = domains.arena.ints(domains.count)
        self.changed = Queue(domains.arena, domains.count)

    def replace(self, orders: Sequence[tuple[int, int, int]]) -> None:
        """At the root. Their variables must be in its scope, and are queued."""
        for entry in range(2 * self.count):
            self.heads[self.variables[entry]] = 0
        self.changed.clear()
        self.memory = Arena()
        self.count = len(orders)
        self.variables = self.memory.copy_of([x for before, _, after in orders for x in (before, after)])
        self.gaps = self.memory.copy_of([gap for _, gap, _ in orders])
        self.following = self.memory.ints(2 * self.count)
        for entry in range(2 * self.count):
            x = self.variables[entry]
            self.following[entry] = self.heads[x]
            self.heads[x] = entry + 1
            self.domains.announce(x)
        self.domains.pulse.count(1000 + 150 * self.count)

    @cfunc
    @exceptval(-1, check=False)
    def notice(self, i: Int) -> bint:
        if not self.heads[self.scope[i]]:
            return False
        self.changed.push(self.scope[i])
        return True

    @cfunc
    def propagate(self, y: Int) -> bint:
        """Each call makes one step from each variable that has changed."""
        domains = self.domains
        self.seen = -1
        while not self.changed.empty():
            entry = self.heads[self.changed.pop()] - 1
            while entry >= 0:
                domains.pulse.count(8)
                before, gap, after = self.variables[entry & ~1], self.gaps[entry >> 1], self.variables[entry | 1]
                if not domains.at_least(after, domains.min(before) + gap):
                    return False
                if not domains.at_most(before, domains.max(after) - gap):
                    return False
                entry = self.following[entry] - 1
        return True

    @cfunc
    def explain(self, why: Reason) -> bint:
        x = why.subject if why.subject >= 0 else why.log.wiped
        entry = self.heads[x] - 1 if x >= 0 else -1
        while entry >= 0:
            before, gap, after = self.variables[entry & ~1], self.gaps[entry >> 1], self.variables[entry | 1]
            if why.min(before) + gap > why.max(after):
                edge: Int = why.min(before) + gap - 1 if before == why.subject else why.max(after)
                return why.at_least(before, edge + 1 - gap) and why.at_most(after, edge)
            entry = self.following[entry] - 1
        return False
