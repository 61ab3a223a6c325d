cimport cython
from csprun.engine.kernel.domains cimport Domains, State
from csprun.engine.kernel.native cimport Cell, Int, Ints, Pointer, Words
from csprun.engine.kernel.propagator cimport Propagator

# While `truth` can have one of the indexes in `mask`: own × x + of_y × y + of_z × z ≤ constant.
cdef struct Guard:
    State* truth
    State* y
    State* z
    Pointer propagator
    Int constant
    Cell mask, own, of_y, of_z

# The propagators that each ask whether x has one value, in the order of those indexes.
cdef struct Equalities:
    Words left  # the indexes for which that was still open when they were last read
    Ints indexes
    Pointer* propagators
    Int count

# Of one variable x. Those in which its factor is positive come first, and are read when its minimum has risen.
cdef struct Guards:
    Int low, high  # its bounds when they were last read
    Guard* first
    Guard* falling
    Guard* end
    Equalities* equalities  # or NULL

cdef inline bint can_prune(Guard* guard, Int bound) noexcept:
    """Whether the inequality rules its condition out, or else holds and narrows y or z."""
    cdef Int p = guard.of_y * guard.y.min, q = guard.of_y * guard.y.max
    cdef Int r = guard.of_z * guard.z.min, s = guard.of_z * guard.z.max
    cdef Int slack = guard.constant - guard.own * bound - min(p, q) - min(r, s)
    cdef Int widest = max(max(p, q) - min(p, q), max(r, s) - min(r, s))
    return (slack < widest * (guard.truth.size == 1)) & (guard.truth.word & guard.mask != 0)

cdef class Caller:
    cdef readonly Domains domains

    cdef bint call_for(self, Pointer propagator, Int y) except -1

cdef bint wake_guarded(Guards* guards, Int y, Caller caller) except -1

@cython.final
cdef class GuardMaker:
    cdef Domains domains
    cdef State* nothing
    cdef Guard* made
    cdef Int count, room
    cdef list equalities
    cdef bint take(self, Propagator propagator, Int x) except -1
    cdef bint _add(self, Propagator propagator, Int x, tuple inequality) except -1
    cdef Guards* finish(self, Int x)
    cdef Equalities* _finish_equalities(self, Int x)
