cimport cython
from csprun.engine.consistency.arc cimport ArcConsistency
from csprun.engine.domains cimport Domains
from csprun.engine.events cimport Events
from csprun.engine.future cimport Future
from csprun.engine.graph cimport Graph
from csprun.engine.native cimport Int, Words
from csprun.engine.propagation cimport Propagation
from csprun.engine.weights cimport Weights

@cython.final
cdef class Engine:
    cdef readonly Domains domains
    cdef readonly Graph graph
    cdef readonly Future future
    cdef readonly Events events
    cdef readonly Weights weights
    cdef public Propagation propagation
    cdef public ArcConsistency consistency, preprocessing
    cdef readonly Int nodes, backtracks, failures, restarts, solutions
    cdef bint random_ties
    cdef object seed
    cdef dict learners
    cdef Words stream(self, str name)
    cdef object learner(self, object kind, tuple parameters)
    cpdef Weights learnt_weights(self)
    cpdef bint root(self)
