cimport cython
from csprun.engine.domains cimport Domains
from csprun.engine.events cimport Events
from csprun.engine.future cimport Future
from csprun.engine.graph cimport Graph
from csprun.engine.guards cimport Guards
from csprun.engine.memory cimport Arena
from csprun.engine.native cimport Int, Ints, Pointer
from csprun.engine.propagators.base cimport Propagator
from csprun.engine.propagators.binary cimport Arc, Binary, Block
from csprun.engine.queue cimport Queue
from csprun.engine.steps cimport Step, Steps
from csprun.engine.tally cimport Tally
from csprun.engine.weights cimport Weights

cdef enum:
    WINDOW = 32  # how far into the queue the greedy order looks

cpdef enum Revision:
    FIFO, BY_DOM, BY_DOM_WDEG, GREEDY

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
    cdef Arena numbering
    cdef Pointer* numbered
    cdef object borrowed
    cdef Queue linear, costly
    cdef Steps steps
    cdef Ints part_start, heard_in
    cdef Revision revision
    cdef public bint lazy, counting
    cdef bint persistent
    cdef Int culprit, calls, patience
    cdef Convergence* convergence
    cdef void _number(self, list everyone)
    cdef Tally* tally_of(self, str kind)
    cdef inline Int _pick(self) except -1
    cdef inline void _bring_smallest_forward(self) noexcept
    cdef Int _pick_by_score(self) except -1
    cdef bint _converges_slowly(self, Int y) except -1
    cdef bint run(self) except -1
    cdef inline bint _wake_nogoods(self, Int y) except -1
    cdef inline bint _follow(self, Int y) except -1
    cdef bint _wake_guarded(self, Guards* guards, Int y) except -1
    cdef bint _follow_slowly(self, Int y) except -1
    cdef inline bint _revise_block_heard(self, Step* step, Int y) except -1
    cdef inline bint _wake(self, Step* step, Int y) except -1
    cdef inline bint call(self, Propagator propagator, Int y) except -1
    cdef bint _call_tallied(self, Propagator propagator, Int y) except -1
    cdef inline bint _call_logged(self, Propagator propagator, Int y) except -1
    cdef bint _call_heard(self, Propagator propagator, Int y) except -1
    cdef bint _run_parts(self, Int begin, Int end) except -1
    cdef void queue_every_change(self, bint every)
    cdef inline bint revise(self, Arc* arc, Int y) except -1
    cdef bint blame(self, Int c, Int y) except -1
    cdef bint alone(self, Int c)
    cdef void forget(self) noexcept
