cimport cython
from csprun.engine.kernel.consistency cimport ArcConsistency
from csprun.engine.kernel.domains cimport Domains, Literal
from csprun.engine.kernel.events cimport Cause, Events
from csprun.engine.kernel.future cimport Future
from csprun.engine.kernel.graph cimport Graph
from csprun.engine.kernel.incumbent cimport Incumbent
from csprun.engine.kernel.native cimport Int, Ints, Words
from csprun.engine.kernel.propagation cimport Propagation
from csprun.engine.kernel.propagator cimport Propagator
from csprun.engine.kernel.weights cimport Weights

cdef class Relaxation(Propagator):
    cdef object solved

@cython.final
cdef class Engine:
    cdef readonly Domains domains
    cdef readonly Graph graph
    cdef readonly Future future
    cdef readonly Events events
    cdef readonly Weights weights
    cdef readonly Propagation propagation
    cdef readonly ArcConsistency consistency, preprocessing
    cdef readonly Relaxation relaxation
    cdef readonly Int nodes, backtracks, failures, restarts, solutions
    cdef readonly Incumbent incumbent
    cdef Literal decision, proposal
    cdef Int proposed_at
    cdef Ints phases
    cdef bint random_ties, learns
    cdef readonly bint enumerates
    cdef readonly object analysis
    cdef object seed
    cdef dict learners
    cdef Words stream(self, str name)
    cdef object learner(self, object kind, tuple parameters)
    cpdef Weights learnt_weights(self)
    cpdef bint root(self)
    cdef bint _impose_bound(self) except -1
    cdef bint _relax(self) except -1

    cdef inline bint is_relaxed(self) noexcept:
        """Whether the relaxation has been solved at this node."""
        return self.relaxation is not None and self.relaxation.solved is not None

    cdef inline bint propagate(self, Int x) except -1:
        """Enforce the consistency, and then the relaxation. x has just been assigned, or is -1."""
        return self.consistency.enforce(x) and (self.relaxation is None or self._relax())

    cdef inline bint enforce(self, Int x) except -1:
        """Propagate a step of the search, within the objective's bound."""
        cdef bint consistent = not self.incumbent.optimises or self._impose_bound()
        consistent = consistent and self.propagate(x)
        self.failures += not consistent
        return consistent
