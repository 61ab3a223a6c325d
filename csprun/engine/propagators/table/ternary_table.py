"""A table on three variables of at most 32 values each.

Why it is fast: for each pair of values of the first two variables, one cell of a vector holds their supports in the
third. A few instructions for each value of the first then project the relation on all three, however many tuples it
has, and nothing is kept on the trail.

This file is compiled twice, the second time as `ternary_table_avx2`.
"""

from collections.abc import Sequence

from cython import bint, cast, cclass, cfunc, declare, exceptval, final, inline, p_uint, pointer, void
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.memory import Arena
from cython.cimports.csprun.engine.kernel.native import Int, Word, Words, bit, ctz, lowest
from cython.cimports.csprun.engine.kernel.propagator import Cost, Propagator
from cython.cimports.csprun.engine.kernel.reason import Reason
from cython.cimports.csprun.engine.kernel.tuples import ANY, Tuples
from cython.cimports.csprun.engine.kernel.vectors import (
    VECTOR_BYTES,
    Vector,
    filled_cells,
    in_cells,
    is_filled,
    union_of_cells,
)


@final
@cclass
class Cube:
    """For each value of the first column, a row of `stride` vectors with a cell for each value of the second."""

    arena: Arena
    rows: pointer[Vector]
    stride: Int

    def __init__(self, tuples: Tuples) -> None:
        sizes = tuples.sizes
        self.arena, self.stride = Arena(), 1 if sizes[1] <= 8 else 2 if sizes[1] <= 16 else 4
        self.rows = cast(pointer(Vector), self.arena.raw(sizes[0] * self.stride * VECTOR_BYTES))
        for t in range(tuples.count):
            row = tuples.row(t)
            supports: Word = bit(sizes[2]) - 1 if row[2] == ANY else bit(row[2])
            a_end: Int = sizes[0] if row[0] == ANY else row[0] + 1
            b_end: Int = sizes[1] if row[1] == ANY else row[1] + 1
            for a in range(max(row[0], 0), a_end):
                for b in range(max(row[1], 0), b_end):
                    cast(p_uint, self.rows + a * self.stride)[b] |= supports

    @cfunc
    @inline
    @exceptval(check=False)
    def project(self, box: Words) -> void:
        """Keep in each of the three sets the values that are part of a tuple within them."""
        if self.stride == 1:
            _project(self.rows, 1, box)
        elif self.stride == 2:
            _project(self.rows, 2, box)
        else:
            _project(self.rows, 4, box)


@cfunc
@inline
@exceptval(check=False)
def _project(rows: pointer[Vector], stride: Int, box: Words) -> void:
    inside, met = declare(Vector[4]), declare(Vector[4])
    for v in range(stride):
        inside[v] = in_cells(box[1] >> 8 * v, box[2])
        met[v] = inside[v] ^ inside[v]
    firsts: Word = 0
    rest = box[0]
    while rest:
        row = rows + ctz(rest) * stride
        found = row[0] ^ row[0]
        for v in range(stride):
            found |= row[v] & inside[v]
            met[v] |= row[v] & inside[v]
        firsts |= lowest(rest) * is_filled(found)
        rest &= rest - 1
    seconds: Word = 0
    thirds = met[0]
    for v in range(stride):
        seconds |= cast(Word, filled_cells(met[v])) << 8 * v
        thirds |= met[v]
    box[0], box[1], box[2] = firsts, seconds, union_of_cells(thirds)


@final
@cclass
class TernaryTable(Propagator):
    """Like the other tables, a change of y revises only the other variables."""

    cube: Cube

    def __init__(self, domains: Domains, scope: Sequence[int], cube: Cube) -> None:
        self.watch(domains, scope, Cost.CHEAP)
        self.work += 24
        self.cube = cube

    @cfunc
    def propagate(self, y: Int) -> bint:
        now, scope = self.domains.now, self.scope
        kept = declare(Word[3])
        kept[0], kept[1], kept[2] = now[scope[0]].word, now[scope[1]].word, now[scope[2]].word
        self.cube.project(kept)
        if not kept[0]:
            return self.fail_beside(y)
        losing: Word = (
            (now[scope[0]].word != kept[0]) + 2 * (now[scope[1]].word != kept[1]) + 4 * (now[scope[2]].word != kept[2])
        )
        settled: bint = True
        while losing:
            i = ctz(losing)
            losing &= losing - 1
            if scope[i] == y:
                settled = False
            else:
                self.domains.keep_word(scope[i], kept[i])
        self.seen = self.domains.clock if settled else -1
        return True

    @cfunc
    @exceptval(check=False)
    def _supported(self, box: Words, i: Int, among: Word) -> Word:
        kept = declare(Word[3])
        kept[0], kept[1], kept[2] = box[0], box[1], box[2]
        kept[i] = among
        self.cube.project(kept)
        return kept[i]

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
