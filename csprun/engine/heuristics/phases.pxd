cimport cython
from csprun.engine.kernel.events cimport Observer
from csprun.engine.learning.analysis cimport Analysis
from csprun.engine.kernel.native cimport Int, Ints
from csprun.engine.kernel.state cimport Engine

@cython.final
cdef class Phases(Observer):
    cdef Engine engine
    cdef Ints saved
    cdef Int noted
