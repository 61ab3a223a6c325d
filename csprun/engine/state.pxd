cimport cython
from csprun.engine.consistency.arc cimport ArcConsistency
from csprun.engine.domains cimport Domains, Literal
from csprun.engine.events cimport Cause, Events
from csprun.engine.future cimport Future
from csprun.engine.graph cimport Graph
from csprun.engine.native cimport Int, Words
from csprun.engine.propagation cimport Propagation
from csprun.engine.search.bound cimport Bound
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
    cdef public Bound bound
    cdef Literal decision
    cdef bint random_ties, learns, enumerates, relaxed
    cdef Int analysing
    cdef public object analysis
    cdef object seed
    cdef dict learners
    cdef Words stream(self, str name)
    cdef object learner(self, object kind, tuple parameters)
    cpdef Weights learnt_weights(self)
    cpdef bint root(self)

    cdef inline Int effort(self) noexcept:
        """Like work, but it depends only on the tree and on what is learnt. Techniques share out the search by it."""
        return 512 * self.nodes + 200 * self.domains.clock + self.analysing

    cdef inline bint enforce(self, Int x) except -1:
        """Propagate a step of the search, within the bound. x has just been assigned, or is -1."""
        cdef bint consistent = self.bound is None or self.domains.confine(
            self.bound.cost, self.bound.proven, self.bound.target)
        if self.bound is not None:
            self.events.imposed(Cause.OBJECTIVE_BOUND)
        if not consistent:
            self.propagation.forget()
        elif self.bound is not None and not self.consistency.maintained:
            consistent = self.propagation.alone(self.bound.constraint)
        consistent = consistent and self.consistency.enforce(x)
        self.failures += not consistent
        return consistent
