cimport cython
from csprun.engine.kernel.domains cimport Domains, Literal
from csprun.engine.kernel.native cimport Int
from csprun.engine.search.nogoods cimport Move
from csprun.engine.search.assumptions cimport Assumptions
from csprun.engine.search.brancher cimport Brancher
from csprun.engine.kernel.state cimport Engine

cdef struct Decision:
    Literal literal
    Int solutions, moves  # how many there were before it

cdef inline Int named(Literal literal) noexcept:
    """The index that events give for a decision: that of its value, or of the bound that it sets."""
    return literal.first if literal.first else literal.last

@cython.final
cdef class Branch:
    cdef Engine engine
    cdef Domains domains
    cdef readonly Assumptions assumptions
    cdef Decision* decisions
    cdef Move* moves
    cdef Int room, length, move_room, node_limit, backtrack_limit
    cdef bint keeps_moves, on_failures
    cdef Int cutoff, deadline
    cdef object consent

    cdef bint decide(self, Brancher brancher, Int x) except -1
    cdef bint assume(self, Literal literal) except -1
    cdef inline bint _make_room(self) except -1
    cdef inline bint _open_level(self, Literal literal) except -1
    cdef void extend(self, Literal literal, bint refuted)

    cdef inline bint is_cut_off(self) except -1:
        if (self.engine.failures if self.on_failures else self.engine.backtracks) >= self.cutoff:
            if self.consent is None or self.consent():
                return True
        return self.domains.pulse.done() >= self.deadline
