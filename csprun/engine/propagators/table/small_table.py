"""Compact-Table for at most 64 tuples over one-word domains.

Why it is fast: the live tuples are one word, which is quicker to work out again than to keep on the trail.
"""

from collections.abc import Sequence

from cython import bint, cclass, cfunc, final
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.native import ALL, Int, Word, ctz, lowest
from cython.cimports.csprun.engine.kernel.propagator import Cost, Propagator
from cython.cimports.csprun.engine.kernel.reason import Reason
from cython.cimports.csprun.engine.kernel.tuples import Tuples
from cython.cimports.csprun.engine.propagators.table.box import holds_no_tuple


@final
@cclass
class SmallTable(Propagator):
    """Like the other tables, a change of y revises only the other variables."""

    tuples: Tuples

    def __init__(self, domains: Domains, scope: Sequence[int], tuples: Tuples) -> None:
        self.watch(domains, scope, Cost.CHEAP)
        self.tuples = tuples
        tuples.index()
        self.work += tuples.column_start[self.arity]

    @cfunc
    def propagate(self, y: Int) -> bint:
        now, scope, masks, column_start = (self.domains.now, self.scope, self.tuples.masks, self.tuples.column_start)
        live: Word = ALL
        for i in range(self.arity):
            supports, rest = masks + column_start[i], now[scope[i]].word
            allowed: Word = 0
            while rest:
                allowed |= supports[ctz(rest)]
                rest &= rest - 1
            live &= allowed
        if not live:
            return self.fail_beside(y)
        settled: bint = True
        for i in range(self.arity):
            x, supports = scope[i], masks + column_start[i]
            rest = now[x].word if now[x].size > 1 else 0
            lost: Word = 0
            while rest:
                lost |= lowest(rest) * (supports[ctz(rest)] & live == 0)
                rest &= rest - 1
            if lost and x == y:
                settled = False
            elif lost:
                self.domains.keep_word(x, ~lost)
        self.seen = self.domains.clock if settled else -1
        return True

    @cfunc
    def explain(self, why: Reason) -> bint:
        return holds_no_tuple(why, self.scope, self.tuples)
