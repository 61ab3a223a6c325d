cimport cython
from csprun.engine.kernel.native cimport Int, Ints
from csprun.engine.kernel.queue cimport Queue
from csprun.engine.plugins.bridge cimport Instance, Scores
from csprun.engine.plugins.reading cimport Phase, Reading

@cython.final
cdef class Plugin:
    cdef readonly object user
    cdef Reading state
    cdef object compiled
    cdef Instance instance
    cdef Int memos
    cdef void forget(self) noexcept

@cython.final
cdef class Method:
    cdef Plugin plugin
    cdef Reading state
    cdef str name, kinds
    cdef void* function
    cdef Int debt, rest, ticks
    cdef inline bint is_ready(self) noexcept
    cdef void gave_up(self)
    cdef object call(self, Phase phase, Int p, Int q, Int r)
    cdef Int score_all(self, Ints variables, Int count, Scores* scores) except -1
    cdef object _interpret(self, Phase phase, Int p, Int q, Int r)
    cdef object interpret(self, Phase phase, Int p, Int q, Int r)
    cdef bint truth(self, object answer)
    cdef object fault(self, str text)

@cython.final
cdef class Dependence:
    cdef Queue outdated
    cdef frozenset attributes
    cdef Int variables, reads
    cdef bint all_outdated
