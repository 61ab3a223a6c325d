cimport cython
from csprun.engine.kernel.convergence cimport Convergence
from csprun.engine.kernel.events cimport Events
from csprun.engine.kernel.future cimport Future
from csprun.engine.kernel.graph cimport Graph
from csprun.engine.kernel.guards cimport Caller
from csprun.engine.kernel.memory cimport Arena
from csprun.engine.kernel.native cimport Int, Ints, Pointer
from csprun.engine.kernel.propagator cimport Propagator
from csprun.engine.kernel.binary cimport Arc, Binary, Block
from csprun.engine.kernel.queue cimport Queue
from csprun.engine.kernel.steps cimport Step, Steps
from csprun.engine.kernel.tallies cimport Tallies
from csprun.engine.kernel.weights cimport Weights

cpdef enum Revision:
    FIFO, BY_DOM, BY_DOM_WDEG, GREEDY

@cython.final
cdef class Propagation(Caller):
    cdef readonly Binary binary
    cdef readonly Graph graph
    cdef readonly Future future
    cdef readonly Events events
    cdef readonly Tallies tallies
    cdef readonly list propagators
    cdef list added
    cdef Propagator nogoods
    cdef public Propagator cycles
    cdef Arena numbering
    cdef Pointer* numbered
    cdef object borrowed
    cdef Queue linear, costly
    cdef Steps steps
    cdef Ints first_propagator, heard_in
    cdef Revision revision
    cdef Weights weights
    cdef bint lazy, counting, persistent
    cdef Int culprit, calls
    cdef Convergence convergence

    cdef void _number(self, list everyone)
    cdef inline Int _pick(self) except -1
    cdef bint run(self) except -1
    cdef bint _has_no_cycle(self, Int y) except -1
    cdef inline bint _wake_nogoods(self, Int y) except -1
    cdef inline bint _follow(self, Int y) except -1
    cdef bint _follow_slowly(self, Int y) except -1
    cdef inline bint _revise_block_heard(self, Step* step, Int y) except -1
    cdef inline bint _wake(self, Step* step, Int y) except -1
    cdef inline bint call(self, Propagator propagator, Int y) except -1
    cdef bint _call_tallied(self, Propagator propagator, Int y) except -1
    cdef inline bint _call_logged(self, Propagator propagator, Int y) except -1
    cdef bint _call_heard(self, Propagator propagator, Int y) except -1
    cdef bint _run_range(self, Int begin, Int end) except -1
    cdef void queue_every_change(self, bint every)
    cdef inline bint revise(self, Arc* arc, Int y) except -1
    cdef bint blame(self, Int c, Int y) except -1
    cdef bint alone(self, Int c)
    cdef void forget(self) noexcept
