cimport cython
from csprun.engine.events cimport Observer
from csprun.engine.learning.analysis cimport Analysis
from csprun.engine.native cimport Int, Ints
from csprun.engine.state cimport Engine

@cython.final
cdef class Phases(Observer):
    cdef Engine engine
    cdef Ints saved
    cdef Int noted
