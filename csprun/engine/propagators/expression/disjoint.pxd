from csprun.engine.kernel.reason cimport Reason
from csprun.engine.kernel.native cimport Int

cdef bint disjoint(Reason why, Int x, Int y, Int offset) except -1
