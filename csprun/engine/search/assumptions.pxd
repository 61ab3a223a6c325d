cimport cython
from csprun.engine.kernel.domains cimport Domains, Level, Literal
from csprun.engine.kernel.native cimport Int, Ints
from csprun.engine.kernel.state cimport Engine

# What the loop is to do at a consistent node.
cdef enum Next:
    BRANCH  # every assumption holds
    ASSUME  # decide `literal`
    BROKEN  # `literal` has become false
    STOP

@cython.final
cdef class Assumptions:
    cdef Engine engine
    cdef Domains domains
    cdef public bint are_imposed
    cdef public list core
    cdef bint are_decided, follow_root, goes_on
    cdef list literals  # unless they follow the root
    cdef Literal literal
    cdef Ints variables, signs, tried
    cdef Int count, passed, scanned, deadline

    cdef Level _begin_imposing(self)
    cdef bint _end_imposing(self, Level level, bint consistent)
    cdef void _begin(self, Int count, bint follow_root, bint goes_on, Int deadline) noexcept
    cdef int next(self) except -1
    cdef int _next_bound(self) except -1
    cdef int _next_range(self) except -1
    cdef Int _cheapest(self, Int x) noexcept
    cdef Int _broken(self) except -2
