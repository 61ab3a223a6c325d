"""The scope takes none of the listed tuples. For the tables that are too wide to complement."""

from collections.abc import Sequence

from cython import address, bint, cclass, cfunc, double, final
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.native import Int, Ints
from cython.cimports.csprun.engine.kernel.propagator import Cost, Propagator
from cython.cimports.csprun.engine.kernel.reason import Reason
from cython.cimports.csprun.engine.kernel.tuples import ANY, Tuples


@final
@cclass
class Conflicts(Propagator):
    """Each tuple acts as a clause. Without stars the tuples, which must be distinct, are also counted:
    a value is removed when all its combinations are listed, which gives arc consistency.
    """

    tuples: Tuples
    order: Ints  # the first `live` are the tuples that can still be matched
    live: Int
    listed: Ints  # for each value, in how many live tuples

    def __init__(self, domains: Domains, scope: Sequence[int], tuples: Tuples) -> None:
        self.watch(domains, scope, Cost.LINEAR)
        self.work += tuples.count * self.arity
        self.tuples, self.live = tuples, tuples.count
        self.order = domains.arena.copy_of(range(tuples.count))
        self.listed = domains.arena.ints(tuples.column_start[self.arity])

    @cfunc
    def propagate(self, y: Int) -> bint:
        domains, live, clock = self.domains, self.live, self.domains.clock
        for rank in range(live - 1, -1, -1):
            row = self.tuples.row(self.order[rank])
            undecided: Int = 0
            last: Int = 0
            for i in range(self.arity):
                if row[i] == ANY:
                    continue
                if not domains.has(self.scope[i], row[i]):
                    live -= 1
                    self.order[rank], self.order[live] = self.order[live], self.order[rank]
                    break
                if not domains.fixed(self.scope[i]):
                    undecided, last = undecided + 1, i
            else:
                if undecided == 0:
                    return False
                if undecided == 1:
                    domains.remove(self.scope[last], row[last])
        if live != self.live:
            domains.trail.set(address(self.live), live)
        return self.tuples.starred or clock != domains.clock or self._count()

    @cfunc
    def _count(self) -> bint:
        domains = self.domains
        product: double = 1
        for i in range(self.arity):
            product *= domains.size(self.scope[i])
        for i in range(self.arity):
            x, listed = self.scope[i], self.listed + self.tuples.column_start[i]
            combinations, clock = product / domains.size(x), domains.clock
            if combinations > self.live:
                continue
            for a in range(domains.capacity(x)):
                listed[a] = 0
            for rank in range(self.live):
                a = self.tuples.row(self.order[rank])[i]
                listed[a] += 1
                if listed[a] == combinations and not domains.remove(x, a):
                    return False
            if clock != domains.clock:
                break  # the counts are stale; the removal brings another call
        return True

    @cfunc
    def explain(self, why: Reason) -> bint:
        """The variables are fixed to a listed tuple."""
        self.domains.pulse.count(4 * self.tuples.count)
        for t in range(self.tuples.count):
            row = self.tuples.row(t)
            for i in range(self.arity):
                if row[i] != ANY and not (why.first(self.scope[i]) == row[i] and why.fixed(self.scope[i])):
                    break
            else:
                for i in range(self.arity):
                    if row[i] != ANY:
                        why.bounds(self.scope[i])
                return True
        return False
