"""What heuristics hear of the search. An event that no one listens to costs one test of a bit."""

from cython import bint, cast, cclass, cfunc, exceptval, final, void
from cython.cimports.csprun.engine.kernel.events import Cause, Event
from cython.cimports.csprun.engine.kernel.native import Int, Ints, Pointer
from cython.cimports.csprun.engine.kernel.pulse import Pulse


@cclass
class Observer:
    """x and y are variables, a is a value's index, c is a constraint."""

    @cfunc
    def started(self) -> void:
        """The root is consistent, and no decision has been made yet."""

    @cfunc
    def deciding(self, x: Int, a: Int) -> void:
        """x=a is about to be tried."""

    @cfunc
    def assigned(self, x: Int, a: Int, consistent: bint) -> void:
        """x=a has been propagated."""

    @cfunc
    def refuted(self, x: Int, a: Int, consistent: bint) -> void:
        """a has been removed and, under 2-way branching, that has been propagated."""

    @cfunc
    def backtracked(self, x: Int) -> void:
        """The decision on x has been undone, because its subtree failed."""

    @cfunc
    @exceptval(check=False)
    def revising(self, x: Int, y: Int) -> void:
        """x is about to be revised, because y changed."""

    @cfunc
    @exceptval(check=False)
    def revising_all(self, variables: Ints, count: Int, y: Int) -> void:
        """The same for several different variables, each of one word."""

    @cfunc
    @exceptval(check=False)
    def spared(self, variables: Ints, count: Int) -> void:
        """The last of those have not been revised after all, since an earlier one was wiped out."""

    @cfunc
    def pruned(self, x: Int, c: Int, count: Int, y: Int) -> void:
        """c has removed `count` values of x, but not the last, because y changed."""

    @cfunc
    def wiped_out(self, x: Int, c: Int, y: Int) -> void:
        """c supports none of the values that x still has."""

    @cfunc
    def solved(self) -> void:
        """The domains hold a solution."""

    @cfunc
    @exceptval(-1, check=False)
    def narrowed(self, propagator: Pointer, detail: Pointer, start: Int, consistent: bint) -> bint:
        """A propagator has made the changes from snapshot `start` on, and may then have failed."""
        return consistent

    @cfunc
    def imposed(self, cause: Cause) -> void:
        """The search itself has made the latest changes."""

    @cfunc
    def learnt(self) -> void:
        """A clause has been learnt from a failure, and no decision has been undone yet."""

    @cfunc
    def restarted(self) -> void:
        """The search is back at the root."""


@final
@cclass
class Events:
    """Muted while something only looks ahead, so that heuristics learn from the search alone."""

    def __init__(self, pulse: Pulse) -> None:
        self.pulse = pulse
        self.observers: list[list[Observer]] = [[] for _ in range(Event.RESTARTED + 1)]
        self.reviser: Observer | None = None
        self.pruner: Observer | None = None
        self.recorder: Observer | None = None
        self.listened = 0  # the events that the search itself learns from, as bits
        self.subscribed = self.audible = self.mutes = self.propagations = 0

    def hears_of_revisions(self) -> bool:
        return self.reviser is not None

    @cfunc
    def listen(self, observer: Observer, event: Event) -> void:
        self.overhear(observer, event)
        self.listened |= 1 << event
        self.work[cast(Int, event)] += 16

    @cfunc
    def overhear(self, observer: Observer, event: Event) -> void:
        """Listen at no charge of work, so that watching a search cannot change it."""
        if event == Event.REVISING:
            assert self.reviser is None, "revisions can have only one observer"
            self.reviser = observer
        if event == Event.PRUNED:
            self.pruner = None if self.observers[cast(Int, event)] else observer
        self.observers[cast(Int, event)].append(observer)
        self.subscribed |= 1 << event
        self.audible = self.subscribed

    @cfunc
    def record(self, recorder: Observer | None) -> void:
        """Name the observer of `narrowed`, or None."""
        self.recorder = recorder
        self.subscribed &= ~(1 << Event.NARROWED)
        self.subscribed |= (recorder is not None) << Event.NARROWED
        self.audible = self.subscribed

    @cfunc
    @exceptval(-1, check=False)
    def deliver(self, event: Event, p: Int, q: Int, r: Int, s: Int) -> Int:
        observer: Observer
        observers: list = self.observers[cast(Int, event)]
        self.pulse.count(self.work[cast(Int, event)])
        for observer in observers:
            if event == Event.STARTED:
                observer.started()
            elif event == Event.DECIDING:
                observer.deciding(p, q)
            elif event == Event.ASSIGNED:
                observer.assigned(p, q, r)
            elif event == Event.REFUTED:
                observer.refuted(p, q, r)
            elif event == Event.BACKTRACKED:
                observer.backtracked(p)
            elif event == Event.PRUNED:
                observer.pruned(p, q, r, s)
            elif event == Event.WIPED_OUT:
                observer.wiped_out(p, q, r)
            elif event == Event.SOLVED:
                observer.solved()
            elif event == Event.LEARNT:
                observer.learnt()
            else:
                observer.restarted()
        return 0
