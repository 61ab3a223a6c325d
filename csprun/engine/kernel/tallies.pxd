# What one kind of propagator has done, for --profile. Without that there is no tally, and the pointer is NULL.

cimport cython
from csprun.engine.kernel.domains cimport Domains
from csprun.engine.kernel.native cimport Int

cdef struct Tally:
    Int calls, removals, failures, work
    Int clock_before, work_before  # of the call in hand

cdef inline void enter(Tally* tally, Domains domains) noexcept:
    if tally != NULL:
        tally.clock_before, tally.work_before = domains.clock, domains.pulse.done()

cdef inline bint leave(Tally* tally, Domains domains, bint consistent) noexcept:
    """Return `consistent`."""
    if tally != NULL:
        tally.calls += 1
        tally.removals += domains.clock - tally.clock_before
        tally.failures += not consistent
        tally.work += domains.pulse.done() - tally.work_before
    return consistent

@cython.final
cdef class Tallies:
    cdef Domains domains
    cdef dict addresses

    cdef Tally* of(self, str kind)
