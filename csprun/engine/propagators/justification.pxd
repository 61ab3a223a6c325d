from csprun.engine.learning.reason cimport Reason
from csprun.engine.native cimport Ints
from csprun.engine.propagators.program cimport Program

cdef bint is_false(Program program, Reason why, Ints scope) except -1
