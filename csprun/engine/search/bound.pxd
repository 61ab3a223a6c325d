cimport cython
from csprun.engine.domains cimport Domains
from csprun.engine.native cimport Int

@cython.final
cdef class Bound:
    cdef readonly Int cost, constraint, best, sign
    cdef Int target, stride, proven, least
    cdef Domains domains
    cdef object on_improvement
    cdef void improve(self, Int cost)
    cdef bint was_too_low(self)
    cdef void aim_higher(self)
    cdef void note_root(self) noexcept
    cdef void _aim(self)
