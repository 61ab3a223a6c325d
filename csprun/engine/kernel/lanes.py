"""The kernel of binary arc consistency: revises up to 64 neighbours of a variable at once.

Why it is fast: a value's supports in all the neighbours lie in one row, in lanes as narrow as the
domains allow, so the union over a domain is a few vector instructions a value. Which neighbours
lose values is then found without a branch.

This file is compiled twice, the second time as `lanes_avx2`.
"""

from cython import (
    address,
    bint,
    cast,
    cfunc,
    declare,
    exceptval,
    fused_type,
    inline,
    p_uchar,
    p_uint,
    p_ushort,
    pointer,
    size_t,
    void,
)
from cython.cimports.csprun.engine.kernel.domains import Domains, State
from cython.cimports.csprun.engine.kernel.events import Event, Events
from cython.cimports.csprun.engine.kernel.lanes import MOST_LANES, Lanes
from cython.cimports.csprun.engine.kernel.native import Int, Word, Words, ctz
from cython.cimports.csprun.engine.kernel.vectors import Vector

Packed = fused_type(p_uchar, p_ushort, p_uint, Words)


@cfunc
@inline
@exceptval(check=False)
def unite(lanes: pointer[Lanes], values: Words, words: Int, united: pointer[Vector]) -> void:
    """Of the rows of those values."""
    stride = lanes.vectors
    if stride <= 2 and words == 1:
        rest = values[0]
        p = q = lanes.rows[0] ^ lanes.rows[0]
        while rest:  # two values at a time, or the last one twice, so that fewer ends of the loop are mispredicted
            row, rest = lanes.rows + ctz(rest) * stride, rest & (rest - 1)
            other = lanes.rows + ctz(rest or values[0]) * stride
            rest &= rest - 1
            p |= row[0] | other[0]
            q |= row[1] | other[1]
        united[0], united[1] = p, q
        return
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
        united[v], united[v + 1], united[v + 2], united[v + 3] = p, q, r, s


@cfunc
@inline
@exceptval(check=False)
def losers(united: Packed, lanes: pointer[Lanes]) -> Word:  # type: ignore[valid-type]
    losing: Word = 0
    for four in range((lanes.count - 1) >> 2, -1, -1):
        targets, supported = lanes.targets + 4 * four, address(united[4 * four])  # type: ignore[index]
        losing = 2 * losing + (targets[3][0] & ~cast(Word, supported[3]) != 0)
        losing = 2 * losing + (targets[2][0] & ~cast(Word, supported[2]) != 0)
        losing = 2 * losing + (targets[1][0] & ~cast(Word, supported[1]) != 0)
        losing = 2 * losing + (targets[0][0] & ~cast(Word, supported[0]) != 0)
    return losing


@cfunc
@exceptval(check=False)
def support(lanes: pointer[Lanes], values: Words, words: Int, united: pointer[Vector]) -> Word:
    """Fill `union` with each lane's supports among `values`, and return the set of lanes that lose something."""
    unite(lanes, values, words, united)
    if lanes.lane_bytes == 1:
        return losers(cast(p_uchar, united), lanes)
    if lanes.lane_bytes == 2:
        return losers(cast(p_ushort, united), lanes)
    return losers(cast(p_uint, united), lanes) if lanes.lane_bytes == 4 else losers(cast(Words, united), lanes)


@cfunc
@inline
@exceptval(-2, check=False)
def keep(united: Packed, lanes: pointer[Lanes], domains: Domains, events: Events, y: Int) -> Int:  # type: ignore[valid-type]
    losing: Word = losers(united, lanes)
    heard: bint = events.hears(Event.PRUNED)
    while losing:
        lane = ctz(losing)
        losing &= losing - 1
        state = cast(pointer(State), lanes.targets[lane])  # of which the word comes first
        word: Word = state.word & united[lane]  # type: ignore[index]
        if not word:
            domains.fail(state.x)
            return lane
        if word != state.word:  # or an earlier lane had the same variable
            before = state.size
            domains.set_word(state, word)
            if heard and state.x < domains.originals:
                events.pruned(state.x, lanes.constraints[lane], before - state.size, y)
    return -1


@cfunc
@exceptval(-2, check=False)
def narrow(lanes: pointer[Lanes], domains: Domains, events: Events, y: Int) -> Int:
    """For neighbours of one word: remove their values that y does not support. Return the lane that fails, or -1."""
    united = declare(Vector[16])
    unite(lanes, domains.bits(y), domains.words(y), united)
    domains.make_room(MOST_LANES)
    if lanes.lane_bytes == 1:
        return keep(cast(p_uchar, united), lanes, domains, events, y)
    if lanes.lane_bytes == 2:
        return keep(cast(p_ushort, united), lanes, domains, events, y)
    if lanes.lane_bytes == 4:
        return keep(cast(p_uint, united), lanes, domains, events, y)
    return keep(cast(Words, united), lanes, domains, events, y)


def kernels() -> tuple[int, int]:
    """The addresses of `support` and `narrow`."""
    return cast(size_t, support), cast(size_t, narrow)
