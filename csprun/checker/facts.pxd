cimport cython
from csprun.checker.nodes cimport Node, State
from csprun.checker.sets cimport Int, Set

@cython.final
cdef class Fact:
    cdef readonly Node node
    cdef readonly Set values
    cdef dict leaves
    cpdef bint is_possible(self) except -1
    cdef bint is_refuted(self) except -1
