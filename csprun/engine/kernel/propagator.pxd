from csprun.engine.kernel.domains cimport Domains
from csprun.engine.kernel.reason cimport Reason
from csprun.engine.kernel.native cimport HUGE, Int, Ints
from csprun.engine.kernel.tallies cimport Tally

cdef enum Cost:
    CHEAP, LINEAR, COSTLY

cdef class Propagator:
    cdef Domains domains
    cdef Ints scope
    cdef Int seen, cause, work, arity, number, constraint, wakes_at
    cdef Cost cost
    cdef bint listens, can_listen
    cdef readonly bint sums_many
    cdef Tally* tally
    cdef void watch(self, Domains domains, object variables, Cost cost)
    cdef bint propagate(self, Int y)
    cdef bint notice(self, Int i) except -1
    cdef bint explain(self, Reason why)
    cdef bint describe(self, Reason why)
    cdef bint fail_beside(self, Int y) noexcept

    cdef inline bint retire(self) except -1:
        """Return this when all that is left satisfies the constraint. Nothing wakes it until a backtrack."""
        self.domains.trail.set(&self.seen, HUGE)
        return True

    cdef inline bint settle(self) noexcept:
        """Return this when a second call would remove nothing more."""
        self.seen = self.domains.clock
        return True

    cdef inline bint has_seen_all(self) noexcept:
        """Whether a call would be idle. If not, the change of a variable still in the queue may already prune."""
        cdef Int i
        if self.seen == HUGE:
            return True
        for i in range(self.arity):
            if self.domains.layout[self.scope[i]].changed_at > self.seen:
                return False
        return True
