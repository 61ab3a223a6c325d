from csprun.engine.kernel.reason cimport Reason
from csprun.engine.kernel.native cimport Ints
from csprun.engine.propagators.expression.program cimport Program

cdef bint is_false(Program program, Reason why, Ints scope) except -1
