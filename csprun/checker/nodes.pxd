cimport cython
from csprun.checker.sets cimport Int, Set

cdef class Node

@cython.final
cdef class State:
    cdef list trail
    cdef Int clock, work, deadline
    cdef bint deep
    cdef public bint gave_up
    cdef Node subject
    cpdef bint narrow(self, Node node, Set allowed) except -1
    cpdef bint exclude(self, Node node, Set values) except -1
    cpdef Int mark(self) noexcept
    cpdef void undo(self, Int mark)
    cpdef void look(self, bint deep)
    cpdef void begin_claim(self)
    cpdef void charge(self, Int work)

    cdef inline int spend(self, Int work) except -1:
        self.work += work
        if self.work > self.deadline:
            self.charge(0)
        return 0

cdef class Node:
    cdef State state
    cdef readonly list operands
    cdef readonly Set domain, declared
    cdef readonly bint named
    cdef bint total
    cdef Node shifted
    cdef Int shift
    cdef Int low, high, clock, depth
    cdef void estimate(self)
    cdef bint can_take(self, Set values) except -1
    cdef void update(self)
    cdef bint bound_operands(self) except -1
    cdef Set values(self)

    cdef inline bint is_leaf(self) noexcept:
        return self.named and not (self.depth and self.state.deep)

    cdef inline bint bound(self) except -1:
        """Bring `low` and `high` up to date, and return whether any value lies between them."""
        if self.is_leaf():
            self.low, self.high = self.domain.low, self.domain.high
        else:
            self.update()
        return self.low <= self.high

    cdef inline bint may_take(self, Set values) except -1:
        self.state.spend(1)
        if self.is_leaf():
            return self.domain.meets(values)
        return self.can_take(values.both(self.domain) if self.named else values)

cdef class Test(Node):
    cdef bint can_be(self, bint truth) except -1
    cdef bint may_be(self, bint truth) except -1
    cdef bint is_fixed(self) except -1
