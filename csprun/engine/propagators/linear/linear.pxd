from csprun.engine.kernel.reason cimport Reason
from csprun.engine.kernel.native cimport Int, Ints

cdef bint exceeds(Reason why, Ints scope, Ints coefficients, Int count, Int sign, Int limit) except -1
