cimport cython
from csprun.engine.consistency.arc cimport ArcConsistency
from csprun.engine.domains cimport Domains, Literal
from csprun.engine.events cimport Cause, Events
from csprun.engine.future cimport Future
from csprun.engine.graph cimport Graph
from csprun.engine.incumbent cimport Incumbent
from csprun.engine.native cimport Int, Ints, Words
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
    cdef readonly Incumbent incumbent
    cdef Literal decision, proposal
    cdef Int proposed_at
    cdef Ints phases
    cdef bint random_ties, learns
    cdef public bint enumerates
    cdef public object analysis, relaxation
    cdef object seed
    cdef dict learners
    cdef Words stream(self, str name)
    cdef object learner(self, object kind, tuple parameters)
    cpdef Weights learnt_weights(self)
    cpdef bint root(self)
    cdef bint _impose_bound(self) except -1

    cdef inline bint enforce(self, Int x) except -1:
        """Propagate a step of the search, within the objective's bound. x has just been assigned, or is -1."""
        cdef bint consistent = not self.incumbent.optimises or self._impose_bound()
        consistent = consistent and self.consistency.enforce(x)
        self.failures += not consistent
        return consistent
