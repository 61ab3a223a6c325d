cimport cython
from csprun.engine.native cimport Words
from csprun.engine.propagators.base cimport Propagator
from csprun.engine.propagators.matrix cimport Matrix

@cython.final
cdef class Pair(Propagator):
    cdef Matrix matrix
    cdef Words supported
