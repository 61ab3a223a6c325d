from csprun.engine.domains cimport Domains
from csprun.engine.native cimport Int, Words
from csprun.engine.state cimport Engine

cdef class Neighbourhood:
    cdef Engine engine
    cdef Domains domains
    cdef Words stream
    cdef Int centre
    cdef Int settle(self, Int centre, Int size)
    cdef double distance(self, Int x)
