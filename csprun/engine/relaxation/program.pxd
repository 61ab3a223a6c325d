cimport cython
from csprun.engine.kernel.native cimport Doubles, Int, Ints
from csprun.engine.kernel.propagator cimport Propagator
from csprun.engine.relaxation.cut cimport Cut

@cython.final
cdef class LinearProgram(Propagator):
    cdef object solver
    cdef list cuts
    cdef Int rows, columns, cost, cost_column, overhead, pivot_work
    cdef Int solved_above  # the last solve on the current branch
    cdef Ints* listed
    cdef Ints value_column, worths, start, places, factors, lows, tops, sums
    cdef Doubles reach, lower, upper, values, duals
    cdef bint optimal, proves
    cdef Int solves
    cdef Int most_iterations
    cdef bint _update_bounds(self) noexcept
    cdef void _solve(self)
    cdef Cut _combine(self)
    cdef void _take(self, Cut cut, Int x)
    cpdef Cut cut_at(self, Int moment)
    cdef Doubles root_values, root_costs
    cdef void _note_root(self)
