cimport cython
from csprun.engine.native cimport Int

@cython.final
cdef class Pulse:
    cdef Int credit
    cdef object watch
    cpdef void check(self)

    cdef inline int spend(self, Int work) except -1:
        self.credit -= work
        if self.credit < 0:
            self.check()
        return 0
