from csprun.engine.domains cimport Domains
from csprun.engine.heuristics.variable_order cimport VariableOrder
from csprun.engine.native cimport Int, Words
from csprun.engine.state cimport Engine

cdef class Probe:
    cdef Engine engine
    cdef Domains domains
    cdef VariableOrder order
    cdef Words stream

    cdef bint assign(self, Int x, Int a)
    cdef bint solved(self)
