cimport cython
from csprun.engine.kernel.domains cimport Domains, State
from csprun.engine.kernel.events cimport Cause, Observer
from csprun.engine.kernel.atoms cimport Atom
from csprun.engine.kernel.logger cimport Logger
from csprun.engine.kernel.native cimport ALL, Cell, Int, Ints, Pointer, Word, Words, span

# What is known of a change beside its snapshot, which has the same position.
cdef struct Change:
    Cell x, level
    Cell previous        # the change of x before it, or -1
    Cell jump, distance  # a change of x further back, or -1; and how many changes of x back that is
    Cell tried           # the analysis in which it was found not to be redundant
    Cause cause
    Pointer propagator   # for a PROPAGATION, with the clause or the arc as its detail
    Pointer detail
    Int holes            # the copy of the bits of x that was right before it

@cython.final
cdef class Log(Observer):
    cdef Domains domains
    cdef Logger logger
    cdef Change* changes
    cdef Int start, count, room
    cdef Ints latest, earliest, holes, root_holes
    cdef Words copies
    cdef Int copied, copy_room
    cdef Ints long_sets
    cdef Int long_count
    cdef Pointer failed, failed_detail
    cdef Int failed_depth, wiped
    cdef bint persistent
    cdef void open(self)
    cdef void undo(self, Int position) noexcept
    cdef bint append(self, Cause cause, Pointer propagator, Pointer detail) except -1
    cdef void _copy_holes(self, Int x)
    cdef bint _held_before(self, Int i, Atom atom) noexcept
    cdef Int when(self, Atom atom) noexcept
    cdef Int first_since(self, Int x, Int moment) noexcept

    cdef inline State* root(self, Int x) noexcept:
        return self.domains.now + x if self.latest[x] < 0 else self.domains.snapshots + self.earliest[x]

    cdef inline Word word(self, State* state, Int holes, Int w) noexcept:
        """Of a longer bit set."""
        return span(state.first, state.last, w) & (ALL if holes < 0 else self.copies[holes + w])
