from csprun.engine.kernel.domains cimport Domains
from csprun.engine.kernel.events cimport Events
from csprun.engine.kernel.graph cimport Graph
from csprun.engine.kernel.native cimport Int
from csprun.engine.kernel.propagation cimport Propagation

cdef class ArcConsistency:
    cdef readonly Propagation propagation
    cdef Domains domains
    cdef Graph graph
    cdef Events events
    cdef bint maintained
    cdef bint root(self)
    cdef bint propagate(self, Int x)
    cdef bint strengthen(self)
    cdef bint enforce(self, Int x)
    cdef bint test(self, Int x, Int first, Int last)
