cimport cython
from csprun.engine.kernel.domains cimport Domains
from csprun.engine.kernel.native cimport Int, Ints

@cython.final
cdef class Incumbent:
    cdef Domains domains
    cdef Ints indexes
    cdef readonly object shared
    cdef readonly bint found, optimises
    cdef bint keeps_latest
    cdef readonly Int cost, constraint, sign, best, floor
    cdef public Int target
    cdef Int bound

    cdef void record(self)
    cdef void prove(self, Int bound)

    cdef inline Int value(self, Int x) noexcept:
        return self.domains.value(x, self.indexes[x])

    cdef inline bint passes_over_costs(self) noexcept:
        """Whether the target leaves out some costs that would improve on the best. It is then an assumption."""
        return self.optimises and self.found and self.target < self.best - 1

    cdef inline int note_root(self) except -1:
        """Tell it that the domains are those of a consistent root, under no assumption about the variables."""
        if self.optimises and self.domains.min(self.cost) > self.bound:
            self.prove(self.domains.min(self.cost))
        return 0
