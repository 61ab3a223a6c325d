from csprun.engine.kernel.reason cimport Reason
from csprun.engine.kernel.native cimport Int, Ints
from csprun.engine.propagators.scheduling.notes cimport Notes
from csprun.engine.propagators.scheduling.tasks cimport Tasks

cdef class Windows(Tasks):
    cdef Ints est, lct, p, h
    cdef Ints by_est, by_lct
    cdef Ints orders[4]
    cdef Int count
    cdef bint mirrored
    cdef Notes notes
    cdef void read(self, Reason why, bint mirrored) noexcept
    cdef bint filter(self) except -1
    cdef bint start_from(self, Int i, Int time) except -1
    cdef bint end_by(self, Int i, Int time) except -1
    cdef bint state(self, Reason why, Int i, Int est, Int lct) except -1

    cdef inline Int ect(self, Int i) noexcept:
        return self.est[i] + self.p[i]

    cdef inline Int lst(self, Int i) noexcept:
        return self.lct[i] - self.p[i]
