from csprun.engine.domains cimport Domains
from csprun.engine.native cimport Int, Ints

cdef enum Cost:
    CHEAP, LINEAR, COSTLY

cdef class Propagator:
    cdef Domains domains
    cdef Ints scope
    cdef Int arity, constraint, seen, cause, work
    cdef Cost cost
    cdef void watch(self, Domains domains, object variables, Cost cost)
    cdef bint propagate(self, Int y)

    cdef inline bint settle(self) noexcept:
        """Return this when a second call would remove nothing more."""
        self.seen = self.domains.clock
        return True
