# Back-off, for filtering that a constraint can do without: the longer it has found nothing, the more calls it skips.

from csprun.engine.kernel.native cimport Int
from csprun.engine.kernel.propagator cimport Propagator

cdef struct Backoff:
    Int most  # calls to skip in a row; 0 if it never backs off
    Int idle, skipping

cdef inline bint is_due(Backoff* backoff) noexcept:
    backoff.skipping -= 1
    return backoff.skipping < 0

cdef inline bint report(Backoff* backoff, bint fruitful) noexcept:
    """After a call that was due. Return `fruitful`."""
    backoff.idle = backoff.idle // 2 if fruitful else min(backoff.idle + 1, 8 * backoff.most)
    backoff.skipping = backoff.idle // 8
    return fruitful

cdef class BackingOff(Propagator):
    cdef Backoff backoff
    cdef bint may_prune(self) except -1
    cdef bint prune(self) except -1
