cimport cython
from csprun.engine.kernel.domains cimport Domains
from csprun.engine.kernel.native cimport Int

cdef struct Note:
    Int position  # among the snapshots
    Int first, second

@cython.final
cdef class Notes:
    cdef Domains domains
    cdef Note* items
    cdef Int count, room
    cdef bint add(self, Int first, Int second) except -1
    cdef Note* at(self, Int moment) noexcept
