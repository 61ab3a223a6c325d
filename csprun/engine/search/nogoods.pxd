cimport cython
from csprun.engine.kernel.domains cimport Literal
from csprun.engine.kernel.native cimport Int, Ints
from csprun.engine.kernel.propagator cimport Propagator

# One step of a branch: a decision, or the refutation of one.
cdef struct Move:
    Literal literal
    bint refuted

# The decisions literals[start:start + length] and the refuted one never hold together.
cdef struct Nogood:
    Int start, length
    Literal refuted
    Int watched[2]  # positions; `length` stands for the refuted decision
    Int next[2]     # the next watch on the same literal

@cython.final
cdef class Nogoods(Propagator):
    cdef Literal* literals
    cdef Nogood* store
    cdef Int literal_count, count, lists
    cdef Ints first_watch
    cdef Ints _watches(self, Literal literal) noexcept
    cdef Literal _literal(self, Nogood* nogood, Int position) noexcept
    cdef bint _holds(self, Literal literal) noexcept
    cdef bint _forbid(self, Literal literal)
    cdef bint _wake(self, Int y, Ints link)
    cdef void forget(self)
    cdef bint learn(self, Move* branch, Int length)
