"""The kernel of binary arc consistency: revises up to 64 neighbours of a variable at once.

Why it is fast: a value's supports in all the neighbours lie in one row, in lanes as narrow as the
domains allow, so the union over a domain is a few vector instructions a value. Which neighbours
lose values is then found without a branch.

This file is compiled twice, the second time as `lanes_avx2`.
"""

from cython import cast, cfunc, declare, exceptval, fused_type, inline, p_uchar, p_uint, p_ushort, pointer, size_t
from cython.cimports.csprun.engine.native import Int, Word, Words, ctz
from cython.cimports.csprun.engine.propagators.lanes import Lanes, Vector

Packed = fused_type(p_uchar, p_ushort, p_uint, Words)


@cfunc
@inline
@exceptval(check=False)
def losses(packed: Packed, lanes: pointer[Lanes], supported: Words) -> Word:  # type: ignore[valid-type]
    losing: Word = 0
    targets = lanes.targets
    for i in range(lanes.count - 1, -1, -1):
        lane: Word = packed[i]  # type: ignore[index]
        supported[i] = lane
        losing = 2 * losing + (targets[i][0] & ~lane != 0)
    return losing


@cfunc
@exceptval(check=False)
def revise(lanes: pointer[Lanes], values: Words, words: Int, supported: Words) -> Word:
    """Fill `supported` with each lane's union over `values`; return the set of lanes that lose something."""
    union = declare(Vector[16])
    stride = lanes.vectors
    for v in range(0, stride, 4):
        # Four registers at a time. A row that ends sooner reads into the next, to no effect.
        rows = lanes.rows + v
        p = q = r = s = rows[0] ^ rows[0]
        for w in range(words):
            rest = values[w]
            while rest:
                row = rows + (64 * w + ctz(rest)) * stride
                rest &= rest - 1
                p |= row[0]
                q |= row[1]
                r |= row[2]
                s |= row[3]
        union[v], union[v + 1], union[v + 2], union[v + 3] = p, q, r, s
    if lanes.lane_bytes == 1:
        return losses(cast(p_uchar, union), lanes, supported)
    if lanes.lane_bytes == 2:
        return losses(cast(p_ushort, union), lanes, supported)
    if lanes.lane_bytes == 4:
        return losses(cast(p_uint, union), lanes, supported)
    return losses(cast(Words, union), lanes, supported)


def kernel() -> int:
    """The address of `revise`."""
    return cast(size_t, revise)
