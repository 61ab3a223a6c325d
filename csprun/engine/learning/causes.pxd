cimport cython
from csprun.engine.kernel.domains cimport Domains
from csprun.engine.kernel.events cimport Cause
from csprun.engine.kernel.atoms cimport Atom
from csprun.engine.kernel.log cimport Log
from csprun.engine.kernel.reason cimport Reason
from csprun.engine.kernel.native cimport Int, Word

@cython.final
cdef class Causes:
    cdef Domains domains
    cdef Log log
    cdef Reason why
    cdef Int last_asked, asked
    cdef readonly Int explained, described
    cdef bint _ask(self, Int first, Int last, Word mask) except -1
    cdef bint explain(self, Int i, Atom atom, bint insisting) except -1
    cdef bint _state_the_rest(self, Atom atom) except -1
    cdef bint explain_failure(self) except -1

    cdef inline int cite(self, Int i, Atom atom) except -1:
        """For a proof: the clause in the making rests on what change i did for the atom."""
        if self.log.logger is not None and self.log.changes[i].cause == Cause.PROPAGATION:
            self.log.logger.cite(self.log.changes[i].propagator, self.log.changes[i].detail, i, atom)
        return 0
