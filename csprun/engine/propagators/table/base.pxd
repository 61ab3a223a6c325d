from csprun.engine.kernel.native cimport Int, Ints, Words
from csprun.engine.kernel.propagator cimport Propagator
from csprun.engine.kernel.tuples cimport Tuples

cdef class Table(Propagator):
    cdef Tuples tuples
    cdef Ints known_size, changed
    cdef Int changes, owed, live
    cdef bint shrink(self)
    cdef void revise(self, Int i)
    cdef void copy_live(self, Words target)
    cdef void keep_live(self, Words kept)
    cdef bint retain(self, Words kept)
