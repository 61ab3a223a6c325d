cimport cython
from csprun.engine.kernel.domains cimport Domains
from csprun.engine.kernel.atoms cimport Atom
from csprun.engine.learning.causes cimport Causes
from csprun.engine.kernel.log cimport Log
from csprun.engine.learning.premises cimport Premise, Premises
from csprun.engine.kernel.reason cimport Reason
from csprun.engine.kernel.native cimport Int, Ints
from csprun.engine.kernel.tallies cimport Tally

@cython.final
cdef class Analysis:
    cdef Domains domains
    cdef Log log
    cdef readonly Causes causes
    cdef Reason why
    cdef Premises premises
    cdef Atom* atoms
    cdef Int size, lbd, level, target
    cdef Tally* tally
    cdef Ints level_seen
    cdef Int level_room, reasons_left
    cdef bint analyse(self, Int floor, Atom given) except -1
    cdef bint _resolve(self, Int floor, Atom given) except -1
    cdef void _take_facts(self) noexcept
    cdef bint _is_last(self, Int i, Premise* premise) noexcept
    cdef bint _is_redundant(self, Atom atom, Int at, Int depth) except -1
    cdef void _minimise(self)
    cdef void _collect(self) noexcept
