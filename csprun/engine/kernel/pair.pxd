cimport cython
from csprun.engine.kernel.native cimport Words
from csprun.engine.kernel.propagator cimport Propagator
from csprun.engine.kernel.matrix cimport Matrix

@cython.final
cdef class Pair(Propagator):
    cdef Matrix matrix
    cdef Words supported
