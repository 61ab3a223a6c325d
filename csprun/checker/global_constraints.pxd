from csprun.checker.nodes cimport Test

cdef class Global(Test):
    cdef bint can_be(self, bint truth) except -1
    cdef bint can_hold(self) except -1
    cdef list box(self)
