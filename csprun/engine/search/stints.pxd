cimport cython
from csprun.engine.learning.clauses cimport Clauses
from csprun.engine.native cimport Int
from csprun.engine.propagators.base cimport Propagator
from csprun.engine.search.restarting cimport Policy, Turns

@cython.final
cdef class Stints(Turns):
    cdef readonly Clauses clauses
    cdef Propagator nogoods
    cdef Policy policy
    cdef Int effort, learnt, most_bytes
    cdef double credit, glues, levels, jumps, count
    cdef void _note_spread(self, bint dived)
    cdef double _share(self)
    cdef void _switch(self, bint learns)
