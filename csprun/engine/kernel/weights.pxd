cimport cython
from libc.math cimport fabs, floor
from csprun.engine.kernel.future cimport Future
from csprun.engine.kernel.graph cimport Graph
from csprun.engine.kernel.native cimport Doubles, Int, Ints
from csprun.engine.kernel.queue cimport Queue

cdef inline double on_grid(double weight) noexcept:
    """Round to a multiple of 2^-36, so that adding a weight and taking it away leaves no trace."""
    return floor(weight * 68719476736.0 + 0.5) / 68719476736.0

@cython.final
cdef class Weights:
    cdef Graph graph
    cdef Future future
    cdef Queue flips, altered
    cdef Doubles shares, degrees, own, slack
    cdef Ints counted, open, open_sum
    cdef bint incremental
    cdef public bint frozen
    cdef void _flip(self, Int y) noexcept
    cdef void _recompute(self, Int x) noexcept
    cdef void update(self) noexcept
    cdef void add_share(self, Int c, Int i, double amount) noexcept
    cdef void add(self, Int c, double amount) noexcept
    cdef void add_own(self, Int x, double amount)
    cdef void divide(self, double factor)

    cdef inline double of(self, Int c) noexcept:
        return self.shares[self.graph.scope_start[c]] if self.graph.arity(c) else 0.0

    cdef inline double degree(self, Int x) noexcept:
        if self.slack[x]:
            self._recompute(x)
        return self.degrees[x]

    cdef inline double ceiling(self, Int x) noexcept:
        """At least the degree, and never summed afresh. Rounding has lost far less than a billionth of the slack."""
        return self.degrees[x] + 1e-9 * self.slack[x]

    cdef inline void _shift(self, Int x, double amount) noexcept:
        if not self.incremental:
            self.slack[x] += fabs(self.degrees[x]) + fabs(amount) + 1e-290
        self.degrees[x] += amount
        if self.altered is not None:
            self.altered.push(x)
