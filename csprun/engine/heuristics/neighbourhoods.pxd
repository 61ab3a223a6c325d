from csprun.engine.kernel.domains cimport Domains
from csprun.engine.kernel.native cimport Int, Words
from csprun.engine.kernel.state cimport Engine

cdef class Neighbourhood:
    cdef Engine engine
    cdef Domains domains
    cdef Words stream
    cdef Int centre
    cdef Int settle(self, Int centre, Int size)
    cdef double distance(self, Int x)
