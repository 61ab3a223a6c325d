cimport cython
from csprun.engine.learning.analysis cimport Analysis
from csprun.engine.learning.clauses cimport Clauses
from csprun.engine.native cimport Int
from csprun.engine.propagators.base cimport Propagator
from csprun.engine.search.restarting cimport Policy, Turns

@cython.final
cdef class Stints(Turns):
    cdef Analysis analysis
    cdef readonly Clauses clauses
    cdef Propagator nogoods
    cdef Policy policy
    cdef Int effort, solutions
    cdef double credit, share
    cdef double _share(self)
    cdef void _switch(self, bint learns)
