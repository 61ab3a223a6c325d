from csprun.engine.kernel.domains cimport Domains
from csprun.engine.kernel.native cimport Int, Word, Words
from csprun.engine.kernel.state cimport Engine

cdef struct Ranked:
    double distance
    Word tie
    Int x

cdef class Neighbourhood:
    cdef readonly Engine engine
    cdef readonly object structure
    cdef Domains domains
    cdef Words stream
    cdef Int centre
    cdef void settle(self, list free, Int size)
    cdef double distance(self, Int x)
