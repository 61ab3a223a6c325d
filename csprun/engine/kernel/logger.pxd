from csprun.engine.kernel.domains cimport Literal
from csprun.engine.kernel.atoms cimport Atom
from csprun.engine.kernel.native cimport Int, Pointer

cdef class Logger:
    cdef void refuted(self)
    cdef void tested(self, Literal literal)
    cdef void begin(self)
    cdef void cite(self, Pointer propagator, Pointer detail, Int moment, Atom atom)
    cdef void cite_failure(self, Pointer propagator, Pointer detail, Int moment)
    cdef void conclude(self, Int serial, Atom* atoms, Int size)
    cdef void contradicted(self)
    cdef void narrowed_root(self, Pointer propagator, Pointer detail, Int start, bint consistent)
    cdef void rely_on_root(self)
    cdef void mark_root(self, bint is_origin)
    cdef void assume(self)
    cdef void restart(self)
    cdef void retract(self, bint refuted)
