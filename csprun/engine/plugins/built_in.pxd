cimport cython
from csprun.engine.heuristics.variable_order cimport VariableOrder
from csprun.engine.kernel.native cimport Int
from csprun.engine.plugins.reading cimport Reading

@cython.final
cdef class BuiltInVariables:
    cdef Reading state
    cdef readonly VariableOrder order
    cdef Int revision
    cdef double of(self, Int x) except? -1
