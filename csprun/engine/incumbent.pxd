cimport cython
from csprun.engine.domains cimport Domains
from csprun.engine.native cimport Int, Ints

@cython.final
cdef class Incumbent:
    cdef Domains domains
    cdef Ints indexes
    cdef readonly bint found, optimises
    cdef public bint keeps_latest
    cdef readonly Int cost, constraint, sign, best
    cdef Int floor, target, step, root_bound
    cdef object first, on_improvement

    cdef void record(self)
    cdef void aim(self, Int step) noexcept

    cdef inline Int value(self, Int x) noexcept:
        return self.domains.value(x, self.indexes[x])

    cdef inline bint is_probing(self) noexcept:
        """Whether the search passes over some costs that would improve on the best."""
        return self.optimises and self.found and self.target < self.best - 1

    cdef inline void note_root(self) noexcept:
        """The domains are those of a consistent root, under no assumption about the variables."""
        if self.optimises:
            self.root_bound = max(self.root_bound, self.domains.min(self.cost))
