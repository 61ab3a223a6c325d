# Rations filtering that a constraint can do without: the longer it has found nothing, the more calls it lets pass.

from csprun.engine.native cimport Int

cdef struct Ration:
    Int most  # calls to let pass in a row; 0 if it is not rationed
    Int idle, passing

cdef inline bint is_due(Ration* ration) noexcept:
    ration.passing -= 1
    return ration.passing < 0

cdef inline bint served(Ration* ration, bint fruitful) noexcept:
    """Return `fruitful`."""
    ration.idle = ration.idle // 2 if fruitful else min(ration.idle + 1, 8 * ration.most)
    ration.passing = ration.idle // 8
    return fruitful
