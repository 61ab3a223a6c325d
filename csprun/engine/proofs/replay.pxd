cimport cython
from csprun.engine.kernel.domains cimport Domains, Literal
from csprun.engine.kernel.atoms cimport Atom
from csprun.engine.kernel.native cimport Int
from csprun.engine.proofs.refuter cimport Refuter
from csprun.engine.proofs.root cimport Root
from csprun.engine.proofs.spool cimport Move

cdef struct Decided:
    Literal literal
    Int clauses  # how many had been learnt before it

@cython.final
cdef class Replay:
    cdef Refuter refuter
    cdef Root root
    cdef Domains domains
    cdef char* moves
    cdef Int position, depth, room
    cdef Decided* levels
    cdef list branch, lengths
    cdef Atom* atoms
    cdef void advance(self, Int end)
    cdef void skip_to(self, Int end)
    cdef void _decide(self, Literal literal)
    cdef void _refute(self)
    cdef void _unwind(self)
    cdef Int _collect(self, Int level) except -1
    cdef void _restart(self)
    cdef Int _append(self, Int size, Literal literal) noexcept
