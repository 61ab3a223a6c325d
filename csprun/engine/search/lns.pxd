cimport cython
from csprun.engine.domains cimport Domains
from csprun.engine.events cimport Observer
from csprun.engine.native cimport Int, Ints, Words
from csprun.engine.state cimport Engine

@cython.final
cdef class Lns(Observer):
    cdef Engine engine
    cdef Domains domains
    cdef Words stream
    cdef list kinds, candidates, sizes, merits
    cdef Ints best
    cdef bint diving
    cdef Int kind, cutoff, effort, solutions
    cdef double credit, improved_at
    cdef void conclude(self, bint exhausted)
    cdef bint dive(self)
    cdef Int _draw_kind(self)
    cdef void _fix(self, list free, Int size)
