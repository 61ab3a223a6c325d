from csprun.engine.native cimport Int
from csprun.engine.propagators.base cimport Propagator

# The variables of the tasks on one resource.
cdef class Tasks(Propagator):
    cdef Int tasks

    cdef inline Int origin(self, Int i) noexcept:
        return self.scope[i]

    cdef inline Int length(self, Int i) noexcept:
        return self.scope[self.tasks + i]

    cdef inline Int height(self, Int i) noexcept:
        return self.scope[2 * self.tasks + i]

    cdef inline Int capacity(self) noexcept:
        return self.scope[3 * self.tasks]

    cdef inline Int earliest_start(self, Int i) noexcept:
        return self.domains.min(self.origin(i))

    cdef inline Int latest_start(self, Int i) noexcept:
        return self.domains.max(self.origin(i))
