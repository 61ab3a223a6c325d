cimport cython
from csprun.engine.kernel.domains cimport Domains, Literal
from csprun.engine.learning.analysis cimport Analysis
from csprun.engine.kernel.atoms cimport Atom
from csprun.engine.learning.clauses cimport Clauses
from csprun.engine.kernel.log cimport Log
from csprun.engine.kernel.native cimport Int, Ints
from csprun.engine.proofs.derivations cimport Derivations
from csprun.engine.search.brancher cimport Brancher
from csprun.engine.kernel.state cimport Engine

@cython.final
cdef class Refuter:
    cdef readonly Engine engine
    cdef Domains domains
    cdef Log log
    cdef Analysis analysis
    cdef Clauses clauses
    cdef Brancher brancher
    cdef readonly Derivations derivations
    cdef readonly Int searches
    cdef void push(self)
    cdef void jump(self, Int depth)
    cdef bint impose(self, Atom atom) except -1
    cdef bint propagate(self) except -1
    cdef void fail(self)
    cdef bint _decide(self) except -1
    cdef void start_analysis(self)
    cdef Int highest_level(self) noexcept
    cdef bint resolve_level(self, Int level) except -1
