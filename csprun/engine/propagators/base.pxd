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
    cdef bint fail_beside(self, Int y) noexcept

    cdef inline bint settle(self) noexcept:
        """Return this when a second call would remove nothing more."""
        self.seen = self.domains.clock
        return True

    cdef inline bint has_seen_all(self) noexcept:
        """Whether a call would be idle. If not, the change of a variable still in the queue may already prune."""
        cdef Int i
        for i in range(self.arity):
            if self.domains.layout[self.scope[i]].changed_at > self.seen:
                return False
        return True
