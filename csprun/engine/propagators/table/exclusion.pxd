from csprun.engine.kernel.reason cimport Reason
from csprun.engine.kernel.native cimport Ints
from csprun.engine.kernel.tuples cimport Tuples

cdef bint excludes_each_tuple(Reason why, Ints scope, Tuples tuples) except -1
