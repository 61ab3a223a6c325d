from csprun.engine.kernel.domains cimport Domains
from csprun.engine.heuristics.variable_order cimport VariableOrder
from csprun.engine.kernel.native cimport Int, Words
from csprun.engine.kernel.state cimport Engine

cdef class Dive:
    cdef Engine engine
    cdef Domains domains
    cdef VariableOrder order
    cdef Words stream

    cdef bint assign(self, Int x, Int a)
    cdef bint solved(self)
