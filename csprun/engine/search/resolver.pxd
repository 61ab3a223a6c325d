from csprun.engine.kernel.domains cimport Domains, Literal
from csprun.engine.search.branch cimport Branch
from csprun.engine.search.brancher cimport Brancher
from csprun.engine.kernel.state cimport Engine

cdef enum Node:
    FAILED = 0      # these two are also the results of propagation
    CONSISTENT = 1
    CUT_OFF = 2     # the run has reached its cutoff

cdef class Resolver:
    cdef Engine engine
    cdef Domains domains
    cdef Branch branch
    cdef bint d_way

    cdef int resolve(self, Brancher brancher) except -1
    cdef void activate(self, bint active)
    cdef void leave_root(self)
    cdef void leave_solution(self)
    cdef list core(self, Literal broken)
    cdef void forget(self)
