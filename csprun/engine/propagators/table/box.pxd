from csprun.engine.kernel.reason cimport Reason
from csprun.engine.kernel.native cimport Ints
from csprun.engine.kernel.tuples cimport Tuples

cdef bint holds_no_tuple(Reason why, Ints scope, Tuples tuples) except -1
