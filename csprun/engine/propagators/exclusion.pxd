from csprun.engine.learning.reason cimport Reason
from csprun.engine.native cimport Ints
from csprun.engine.propagators.tuples cimport Tuples

cdef bint excludes_each_tuple(Reason why, Ints scope, Tuples tuples) except -1
