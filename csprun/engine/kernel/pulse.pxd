cimport cython
from csprun.engine.kernel.native cimport Int

@cython.final
cdef class Pulse:
    cdef Int credit, granted, limit, alarm, waived
    cdef object watch, on_alarm
    cpdef void check(self)
    cdef void poll(self)
    cdef void _grant(self, Int work) noexcept
    cpdef Int waive(self)
    cpdef void resume(self, Int work)

    cdef inline Int done(self) noexcept:
        return self.granted - self.credit

    cdef inline void count(self, Int work) noexcept:
        self.credit -= work

    cdef inline int spend(self, Int work) except -1:
        self.credit -= work
        if self.credit < 0:
            self.check()
        return 0
