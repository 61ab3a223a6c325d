cimport cython
from csprun.engine.kernel.logger cimport Logger
from csprun.engine.kernel.native cimport Int, Ints, Pointer
from csprun.engine.kernel.pulse cimport Pulse

cdef enum Event:
    STARTED, DECIDING, ASSIGNED, REFUTED, BACKTRACKED, REVISING, PRUNED, WIPED_OUT, SOLVED, NARROWED, LEARNT, RESTARTED

# Why a domain has changed.
cdef enum Cause:
    DECISION
    PROPAGATION      # a propagator or a learnt clause, which can give its reason
    OBJECTIVE_BOUND  # it holds at the root too, so it needs no reason
    REFUTATION       # of a decision under which solutions were counted; no backjump passes it

cdef class Observer:
    cdef void started(self)
    cdef void deciding(self, Int x, Int a)
    cdef void assigned(self, Int x, Int a, bint consistent)
    cdef void refuted(self, Int x, Int a, bint consistent)
    cdef void backtracked(self, Int x)
    cdef void revising(self, Int x, Int y) noexcept
    cdef void revising_all(self, Ints variables, Int count, Int y) noexcept
    cdef void spared(self, Ints variables, Int count) noexcept
    cdef void pruned(self, Int x, Int c, Int count, Int y)
    cdef void wiped_out(self, Int x, Int c, Int y)
    cdef void solved(self)
    cdef bint narrowed(self, Pointer propagator, Pointer detail, Int start, bint consistent) except -1
    cdef void imposed(self, Cause cause)
    cdef void learnt(self)
    cdef void restarted(self)

@cython.final
cdef class Events:
    cdef Pulse pulse
    cdef list observers
    cdef Observer reviser, pruner, recorder
    cdef public Logger logger  # None, unless there is to be a proof
    cdef Int listened, subscribed, audible, mutes, propagations
    cdef Int work[RESTARTED + 1]  # of delivering each event
    cdef void listen(self, Observer observer, Event event)
    cdef void overhear(self, Observer observer, Event event)
    cdef void record(self, Observer recorder)
    cdef Int deliver(self, Event event, Int p, Int q, Int r, Int s) except -1

    cdef inline bint hears(self, Event event) noexcept:
        return (self.audible >> event) & 1

    cdef inline bint hears_of_changes(self) noexcept:
        return self.audible & (1 << Event.PRUNED | 1 << Event.NARROWED) != 0

    cdef inline int tell(self, Event event, Int p, Int q, Int r) except -1:
        if self.hears(event):
            self.deliver(event, p, q, r, 0)
        return 0

    cdef inline void revising(self, Int x, Int y) noexcept:
        """A revision takes less time than `deliver`, so this event has one observer, and goes straight to it."""
        if self.hears(Event.REVISING):
            self.reviser.revising(x, y)

    cdef inline int pruned(self, Int x, Int c, Int count, Int y) except -1:
        """So does this one, if it has only one."""
        if self.pruner is None:
            self.deliver(Event.PRUNED, x, c, count, y)
        else:
            self.pulse.count(self.work[<Int>Event.PRUNED])
            self.pruner.pruned(x, c, count, y)
        return 0

    cdef inline bint narrowed(self, Pointer propagator, Pointer detail, Int start, bint consistent) except -1:
        """This one has one observer too. Return `consistent`."""
        if self.hears(Event.NARROWED):
            return self.recorder.narrowed(propagator, detail, start, consistent)
        return consistent

    cdef inline int imposed(self, Cause cause) except -1:
        if self.hears(Event.NARROWED):
            self.recorder.imposed(cause)
        return 0

    cdef inline void mute(self) noexcept:
        self.mutes += 1
        self.audible = 0

    cdef inline void unmute(self) noexcept:
        self.mutes -= 1
        self.audible = 0 if self.mutes else self.subscribed
