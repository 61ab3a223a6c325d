cimport cython
from csprun.engine.native cimport Int
from csprun.engine.state cimport Engine

cdef class Policy:
    cdef object cutoffs

    cdef Int cutoff(self)
    cdef bint agrees(self)

@cython.final
cdef class Cutoff:
    cdef Engine engine
    cdef Policy policy
    cdef bint on_failures
    cdef Int at, deadline

    cdef void start(self, Policy policy, Int budget)

    cdef inline Int count(self) noexcept:
        return self.engine.failures if self.on_failures else self.engine.backtracks

    cdef inline bint is_due(self) except -1:
        return (self.count() >= self.at and self.policy.agrees()) or self.engine.domains.pulse.done() >= self.deadline
