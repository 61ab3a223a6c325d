cimport cython
from csprun.engine.kernel.events cimport Event, Events
from csprun.engine.kernel.native cimport Cell, Cells, Int, Ints, Word, Words
from csprun.engine.kernel.propagator cimport Propagator
from csprun.engine.kernel.lanes cimport Lanes, Narrow, Support
from csprun.engine.kernel.matrix cimport Matrix

# The revision of x against some y.
cdef struct Arc:
    Int x
    Cell y, constraint
    Int limit       # nothing can be removed while y has more values than this
    Words of_y      # for each value of y, its supports in x
    Words of_x
    Cells residues  # for each value of x, the word of y where its support was last found

# Up to 64 arcs from one y, consecutive in file order.
cdef struct Block:
    Int limit       # the largest of its arcs'
    Int dense       # up to this size of y, the lanes are cheaper than arc by arc
    Arc* arcs
    Int count
    Ints variables  # those that the arcs revise, if an observer may hear of them all at once
    Words active    # by size of y: the set of arcs that may remove something
    Ints work       # by size of y
    Lanes lanes
    unsigned char* arc_of_lane

@cython.final
cdef class Binary(Propagator):
    cdef readonly Int checks
    cdef Events events
    cdef Support support
    cdef Narrow narrow
    cdef Words scratch, nothing
    cdef Int culprit, lane_budget
    cdef list matrices
    cdef Arc arc(self, Matrix matrix, Int side, Int x, Int y, Int constraint)
    cdef Int gather(self, Block* block, Int y, Arc* arcs, Int available)
    cdef Int _lanes_of(self, Arc* arc) noexcept
    cdef void _lay_lanes(self, Block* block, Int y)
    cdef bint _revise_block(self, Block* block, Int y) except -1
    cdef bint _by_lanes(self, Block* block, Int y) except -1
    cdef bint _revised(self, Arc* arc, Int y, Int before, bint consistent) except -1
    cdef bint revise(self, Arc* arc, Int y) except -1
    cdef bint _revise_wide(self, Arc* arc, Int y) except -1
    cdef bint revise_counting(self, Arc* arc, Int y) except -1

    cdef inline bint revise_block(self, Block* block, Int y) except -1:
        cdef Int size = self.domains.size(y)
        self.domains.pulse.count(block.work[min(size, 64)])
        if size > block.dense or block.lanes.constraints == NULL or self.events.hears(Event.NARROWED):
            return self._revise_block(block, y)
        cdef Int failed = self.narrow(&block.lanes, self.domains, self.events, y)
        if failed >= 0:
            self.culprit = block.lanes.constraints[failed]
        return failed < 0
