from csprun.engine.domains cimport Domains
from csprun.engine.events cimport Events
from csprun.engine.graph cimport Graph
from csprun.engine.native cimport Int
from csprun.engine.propagation cimport Propagation

cdef class ArcConsistency:
    cdef Propagation propagation
    cdef Domains domains
    cdef Graph graph
    cdef Events events
    cdef bint maintained
    cdef readonly bint relaxes
    cdef bint root(self)
    cdef bint propagate(self, Int x)
    cdef bint strengthen(self)
    cdef bint enforce(self, Int x)
    cdef bint test(self, Int x, Int first, Int last)
