cimport cython
from csprun.engine.domains cimport Domains, State
from csprun.engine.events cimport Observer
from csprun.engine.learning.atoms cimport Atom
from csprun.engine.native cimport ALL, Cell, Int, Ints, Pointer, Word, Words, span

# What is known of a change beside its snapshot, which has the same position.
cdef struct Change:
    Cell x, level
    Cell previous   # the change of x before it, or -1
    Cell tried      # the analysis in which it was found not to be redundant
    Pointer cause   # a propagator; NULL for a decision or for the objective's bound
    Pointer detail
    Int holes       # the copy of the bits of x that was right before it

@cython.final
cdef class Log(Observer):
    cdef Domains domains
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
    cdef bint append(self, Pointer cause, Pointer detail, Int end) except -1
    cdef void _copy_holes(self, Int x)
    cdef Int when(self, Atom atom) noexcept

    cdef inline State* root(self, Int x) noexcept:
        return self.domains.now + x if self.latest[x] < 0 else self.domains.snapshots + self.earliest[x]

    cdef inline Word word(self, State* state, Int holes, Int w) noexcept:
        """Of a longer bit set."""
        return span(state.first, state.last, w) & (ALL if holes < 0 else self.copies[holes + w])
