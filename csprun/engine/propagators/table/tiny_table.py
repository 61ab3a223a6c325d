"""A table whose variables have at most eight values between them, such as a short clause.

Why it is fast: their domains, side by side, are one byte. What is left of each byte is worked out
beforehand, so that filtering is one look-up and no loop over values.
"""

from collections.abc import Sequence

from cython import NULL, bint, cast, cclass, cfunc, final, p_uchar, uchar
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.native import ALL, Int, Word, bit, ctz
from cython.cimports.csprun.engine.kernel.propagator import Cost, Propagator
from cython.cimports.csprun.engine.kernel.reason import Reason
from cython.cimports.csprun.engine.kernel.tuples import Tuples
from cython.cimports.csprun.engine.propagators.table.box import holds_no_tuple


@final
@cclass
class TinyTable(Propagator):
    """Like the other tables, a change of y revises only the other variables."""

    tuples: Tuples
    filtered: p_uchar
    column_of: uchar[8]  # for each bit

    def __init__(self, domains: Domains, scope: Sequence[int], tuples: Tuples) -> None:
        self.watch(domains, scope, Cost.CHEAP)
        self.tuples = tuples
        tuples.index()
        bits, fresh = tuples.column_start[self.arity], tuples.filtered == NULL
        if fresh:
            tuples.filtered = cast(p_uchar, tuples.arena.raw(1 << bits))
        self.filtered = tuples.filtered
        for i in range(self.arity):
            for k in range(tuples.column_start[i], tuples.column_start[i + 1]):
                self.column_of[k] = i
        packed: Int
        if fresh:
            for packed in range(1 << bits):
                live: Word = ALL
                for i in range(self.arity):
                    allowed: Word = 0
                    for k in range(tuples.column_start[i], tuples.column_start[i + 1]):
                        allowed |= tuples.masks[k] * ((packed >> k) & 1)
                    live &= allowed
                for k in range(bits):
                    self.filtered[packed] |= (packed & bit(k)) * (tuples.masks[k] & live != 0)

    @cfunc
    def propagate(self, y: Int) -> bint:
        now, scope, column_start = self.domains.now, self.scope, self.tuples.column_start
        packed: Word = 0
        if self.arity == 3:
            packed = now[scope[0]].word | now[scope[1]].word << column_start[1] | now[scope[2]].word << column_start[2]
        if self.arity != 3:
            for i in range(self.arity):
                packed |= now[scope[i]].word << column_start[i]
        kept: Word = self.filtered[packed]
        if kept == packed:
            return self.settle()
        if not kept:
            return self.fail_beside(y)
        settled: bint = True
        lost: Word = packed ^ kept
        while lost:  # straight to the columns that lose, since which do is too erratic to predict
            i = self.column_of[ctz(lost)]
            lost &= ALL << column_start[i + 1]
            if scope[i] != y:
                self.domains.keep_word(scope[i], kept >> column_start[i])
            else:
                settled = False
        self.seen = self.domains.clock if settled else -1
        return True

    @cfunc
    def explain(self, why: Reason) -> bint:
        return holds_no_tuple(why, self.scope, self.tuples)
