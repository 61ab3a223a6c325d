cimport cython

from csprun.engine.kernel.domains cimport Domains, Level
from csprun.engine.kernel.native cimport Int

@cython.final
cdef class Compaction:
    cdef Domains domains
    cdef Int tolerated
    cdef void compact(self, Level mark)
    cdef void _compact_trail(self, Int start)

    cdef inline bint is_due(self) noexcept:
        return self.domains.saved + self.domains.trail.top > self.tolerated
