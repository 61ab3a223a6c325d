cimport cython
from csprun.engine.kernel.domains cimport Domains, Literal
from csprun.engine.heuristics.value_order cimport ValueOrder
from csprun.engine.heuristics.variable_order cimport VariableOrder
from csprun.engine.kernel.native cimport Int, Words
from csprun.engine.heuristics.splitting cimport Splitting
from csprun.engine.kernel.state cimport Engine

cdef class Variables:
    cdef Words bits

@cython.final
cdef class Brancher:
    cdef Engine engine
    cdef Domains domains
    cdef VariableOrder variables
    cdef ValueOrder values
    cdef Splitting splitting
    cdef Words preferred, own

    cdef Int select(self) except -2
    cdef Literal choose(self, Int x)
