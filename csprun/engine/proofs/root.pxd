cimport cython
from csprun.engine.kernel.domains cimport Domains
from csprun.engine.kernel.atoms cimport Atom
from csprun.engine.kernel.native cimport Int
from csprun.engine.proofs.derivations cimport Derivations
from csprun.engine.proofs.refuter cimport Refuter

@cython.final
cdef class Root:
    cdef Refuter refuter
    cdef Domains domains
    cdef Derivations derivations
    cdef bint failed
    cdef void open(self)
    cdef void close(self, bint consistent)
    cdef void _write_change(self, Int i)
    cdef bint enforce_units(self) except -1
    cdef bint derive(self, Atom* atoms, Int size) except -1
    cdef void fail(self)
