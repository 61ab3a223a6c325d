cimport cython
from csprun.engine.kernel.domains cimport Domains, State
from csprun.engine.kernel.reason cimport Reason
from csprun.engine.kernel.memory cimport Arena
from csprun.engine.kernel.native cimport Int, Ints, Word

cdef struct Part:
    Int x
    Int factor   # of its value, or of its index if it has at most two
    Ints worths  # or else, if not NULL: what each of its indexes adds

@cython.final
cdef class Cut:
    cdef Domains domains
    cdef Arena arena
    cdef Part* parts
    cdef Int count, least, position
    cdef public list multiples  # for a proof: pairs of a row and its multiple
    cdef public object name
    cdef void add(self, Int x, Ints factors, Int columns)
    cdef Int _most(self, Part* part, State* state, Reason why, bint at_root) noexcept
    cdef bint filter(self) except -1
    cdef bint explain(self, Reason why) except -1
