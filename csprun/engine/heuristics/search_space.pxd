cimport cython
from csprun.engine.kernel.future cimport Future
from csprun.engine.kernel.native cimport Doubles
from csprun.engine.kernel.queue cimport Queue

@cython.final
cdef class SearchSpace:
    cdef Future future
    cdef Queue changed
    cdef Doubles logs
    cdef double small_logs[65]
    cdef double total
    cpdef double logarithm(self)
