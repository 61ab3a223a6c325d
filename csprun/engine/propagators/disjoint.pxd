from csprun.engine.learning.reason cimport Reason
from csprun.engine.native cimport Int

cdef bint disjoint(Reason why, Int x, Int y, Int offset) except -1
