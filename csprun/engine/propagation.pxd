cimport cython
from csprun.engine.domains cimport Domains
from csprun.engine.events cimport Events
from csprun.engine.future cimport Future
from csprun.engine.graph cimport Graph
from csprun.engine.memory cimport Arena
from csprun.engine.native cimport Int, Ints, Pointer
from csprun.engine.propagators.base cimport Propagator
from csprun.engine.propagators.binary cimport Arc, Binary, Block
from csprun.engine.queue cimport Queue
from csprun.engine.tally cimport Tally
from csprun.engine.weights cimport Weights

cpdef enum Revision:
    FIFO, BY_DOM, BY_DOM_WDEG, GREEDY

# One step of the work that follows a change of a variable: a propagator, or else a block of arcs.
cdef struct Step:
    Int limit  # it is idle while the variable has more values than this
    Pointer propagator
    Int position  # of the variable in the propagator's scope
    Block* block

# How an interval variable has fared in one long propagation.
cdef struct Convergence:
    Int propagation, turns
    Int size  # when its constraints were last revised

@cython.final
cdef class Propagation:
    cdef readonly Binary binary
    cdef Domains domains
    cdef Graph graph
    cdef Future future
    cdef Events events
    cdef public Weights weights
    cdef Propagator nogoods
    cdef readonly list propagators
    cdef dict tallies
    cdef list added
    cdef Arena growing
    cdef Pointer* numbered
    cdef object borrowed
    cdef Queue linear, costly
    cdef Step* steps
    cdef Ints step_start, part_start, heard_in
    cdef Arc** arcs_of
    cdef Revision revision
    cdef public bint lazy, counting
    cdef bint persistent
    cdef Int culprit, calls, patience
    cdef Convergence* convergence
    cdef void _plan(self, Int y, list entries)
    cdef Tally* tally_of(self, str kind)
    cdef Int _pick(self) except -1
    cdef bint _converges_slowly(self, Int y) except -1
    cdef bint run(self) except -1
    cdef inline bint _follow(self, Int y) except -1
    cdef bint _follow_slowly(self, Int y) except -1
    cdef bint _revise_block_heard(self, Step* step, Int y) except -1
    cdef inline bint _wake(self, Step* step, Int y) except -1
    cdef bint call(self, Propagator propagator, Int y) except -1
    cdef bint _call_tallied(self, Propagator propagator, Int y) except -1
    cdef bint _call_heard(self, Propagator propagator, Int y) except -1
    cdef bint _run_parts(self, Int begin, Int end) except -1
    cdef void queue_every_change(self, bint every)
    cdef inline bint revise(self, Arc* arc, Int y) except -1
    cdef bint blame(self, Int c, Int y) except -1
    cdef bint alone(self, Int c)
    cdef void forget(self) noexcept
