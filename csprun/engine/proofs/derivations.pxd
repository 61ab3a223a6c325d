from csprun.engine.kernel.domains cimport Domains
from csprun.engine.kernel.atoms cimport Atom
from csprun.engine.kernel.logger cimport Logger
from csprun.engine.kernel.native cimport Int, Ints, Pointer
from csprun.engine.kernel.propagation cimport Propagation
from csprun.engine.proofs.spool cimport Hint, Kind, Spool

cdef struct Citation:
    Int moment, serial
    Hint hint

cdef class Derivations(Logger):
    cdef Domains domains
    cdef Propagation propagation
    cdef readonly Spool steps
    cdef Int sources
    cdef Ints of_propagator, of_constraint
    cdef dict pairs
    cdef Citation* citations
    cdef Int count, room, cuts, parity
    cdef Atom* changed
    cdef Hint hint(self, Pointer propagator, Pointer detail, Int moment, Atom atom)
    cdef Int _sum(self, Kind kind, object cut) except -1
    cdef void write(self, Kind kind, Int name, Atom* atoms, Int size)
    cdef void write_one(self, Kind kind, Hint hint)
    cdef Int describe(self, Int x) noexcept

    cdef inline Int name_of(self, Int serial) noexcept:
        """Of a clause. The search and the prover each number their own."""
        return 2 * serial + self.parity
