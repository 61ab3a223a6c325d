"""A table on three variables of at most 32 values each.

Why it is fast: for each pair of values of the first two variables, one lane holds their supports in
the third. A few vector instructions a value then project the relation on two of its variables,
however many tuples it has, and nothing is kept on the trail.
"""

from collections.abc import Sequence

from cython import bint, cast, cclass, cfunc, declare, exceptval, final, inline, p_uint, pointer
from cython.cimports.csprun.engine.domains import Domains
from cython.cimports.csprun.engine.learning.reason import Reason
from cython.cimports.csprun.engine.memory import Arena
from cython.cimports.csprun.engine.native import Int, Word, Words, bit, ctz, has_several, lowest
from cython.cimports.csprun.engine.propagators.base import Cost, Propagator
from cython.cimports.csprun.engine.propagators.lanes import VECTOR_BYTES, Vector
from cython.cimports.csprun.engine.propagators.tuples import ANY, Tuples

MOST_VALUES = 32


@final
@cclass
class Planes:
    """For each value of column `pivot` (0 or 1), a row with a lane for each value of the other of the two."""

    arena: Arena
    rows: pointer[Vector]
    stride: Int

    def __init__(self, tuples: Tuples, pivot: Int) -> None:
        sizes, other = tuples.sizes, 1 - pivot
        self.arena, self.stride = Arena(), (sizes[other] + 7) // 8
        self.rows = cast(pointer(Vector), self.arena.raw((sizes[pivot] * self.stride + 1) * VECTOR_BYTES))
        for t in range(tuples.count):
            row = tuples.row(t)
            supports: Word = bit(sizes[2]) - 1 if row[2] == ANY else bit(row[2])
            a_end: Int = sizes[pivot] if row[pivot] == ANY else row[pivot] + 1
            b_end: Int = sizes[other] if row[other] == ANY else row[other] + 1
            for a in range(max(row[pivot], 0), a_end):
                for b in range(max(row[other], 0), b_end):
                    cast(p_uint, self.rows + a * self.stride)[b] |= supports

    @cfunc
    @inline
    @exceptval(check=False)
    def supported(self, pivots: Word, others: Word, thirds: Word) -> Word:
        """The values of `others` that have a support in the low half, and those of `thirds` in the high half."""
        union = declare(Vector[4])
        stride = self.stride
        for v in range(0, stride, 2):
            # Two registers at a time. A row that ends sooner reads into the next, to no effect.
            rows, rest = self.rows + v, pivots
            p = q = rows[0] ^ rows[0]
            while rest:
                row = rows + ctz(rest) * stride
                rest &= rest - 1
                p |= row[0]
                q |= row[1]
            union[v], union[v + 1] = p, q
        found: Word = 0
        while others:
            lane: Word = cast(p_uint, union)[ctz(others)] & thirds
            found |= (lane << 32) | lowest(others) * (lane != 0)
            others &= others - 1
        return found


@final
@cclass
class TernaryTable(Propagator):
    """Like the other tables, a change of y revises only the other variables."""

    by_first: Planes
    by_second: Planes

    def __init__(self, domains: Domains, scope: Sequence[int], by_first: Planes, by_second: Planes) -> None:
        self.watch(domains, scope, Cost.CHEAP)
        self.work += 24
        self.by_first, self.by_second = by_first, by_second

    @cfunc
    def propagate(self, y: Int) -> bint:
        now, scope = self.domains.now, self.scope
        first, second, third = now[scope[0]].word, now[scope[1]].word, now[scope[2]].word
        found = self.by_first.supported(first, second, third)
        if not found:
            return self.fail_beside(y)
        kept = declare(Word[3])
        kept[0] = self.by_second.supported(second, first, third) if has_several(first) else first
        kept[1], kept[2] = found, found >> 32
        settled: bint = True
        for i in range(3):
            if now[scope[i]].word & ~kept[i]:
                if scope[i] == y:
                    settled = False
                else:
                    self.domains.keep_word(scope[i], kept[i])
        self.seen = self.domains.clock if settled else -1
        return True

    @cfunc
    @exceptval(check=False)
    def _supported(self, box: Words, i: Int, among: Word) -> Word:
        if i == 2:
            return self.by_first.supported(box[0], box[1], among) >> 32
        found = self.by_first.supported(box[0], among, box[2]) if i else self.by_second.supported(box[1], among, box[2])
        return found & among

    @cfunc
    def explain(self, why: Reason) -> bint:
        """The domains are a box with no tuple in it. Each side, the subject's last, grows while that stays so."""
        box = declare(Word[3])
        last: Int = 2
        for i in range(3):
            box[i], last = why.word(self.scope[i], 0), i if self.scope[i] == why.subject else last
        if self._supported(box, 2, box[2]):
            return False
        for step in range(1, 4):
            i = (last + step) % 3
            root = why.root_word(self.scope[i], 0)
            box[i] = root & ~self._supported(box, i, root)
            why.lacks_word(self.scope[i], 0, ~box[i])
        return True
