cimport cython
from csprun.engine.future cimport Future
from csprun.engine.native cimport Doubles
from csprun.engine.queue cimport Queue

@cython.final
cdef class SearchSpace:
    cdef Future future
    cdef Queue changed
    cdef Doubles logs
    cdef double small_logs[65]
    cdef double total
    cpdef double logarithm(self)
