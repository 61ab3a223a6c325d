"""No two of many boxes overlap. It filters as an `Apart` for each pair would, in memory that grows with the boxes."""

from collections.abc import Sequence

from cython import bint, cclass, cfunc, exceptval, final, inline
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.native import Int
from cython.cimports.csprun.engine.kernel.propagator import Cost, Propagator
from cython.cimports.csprun.engine.kernel.queue import Queue
from cython.cimports.csprun.engine.kernel.reason import Reason
from cython.cimports.csprun.engine.propagators.scheduling.orders import can_precede, precede, state_too_late


@final
@cclass
class AllApart(Propagator):
    """The scope has each box's origin and length on each axis. No length is a zero that is to be ignored."""

    boxes: Int
    axes: Int
    changed: Queue  # the boxes that have yet to be compared with the others
    failed: Int  # one box of the pair that failed last

    def __init__(self, domains: Domains, sides: Sequence[int], axes: Int) -> None:
        self.watch(domains, sides, Cost.LINEAR)
        self.listens = True
        self.work = 16
        self.axes = axes
        self.boxes = len(sides) // (2 * axes)
        self.changed = Queue(domains.arena, self.boxes)

    @cfunc
    @inline
    @exceptval(check=False)
    def _origin(self, box: Int, axis: Int) -> Int:
        return self.scope[2 * (box * self.axes + axis)]

    @cfunc
    @inline
    @exceptval(check=False)
    def _length(self, box: Int, axis: Int) -> Int:
        return self.scope[2 * (box * self.axes + axis) + 1]

    @cfunc
    @exceptval(-1, check=False)
    def notice(self, i: Int) -> bint:
        if i >= 0:
            self.changed.push(i // (2 * self.axes))
        else:
            for box in range(self.boxes):
                self.changed.push(box)
        self.seen = -1  # even a change from before its last call is news
        return True

    @cfunc
    def propagate(self, y: Int) -> bint:
        while not self.changed.empty():
            one = self.changed.pop()
            self.domains.pulse.spend(8 * self.axes * self.boxes)
            for other in range(self.boxes):
                if other != one and not self._separate(one, other):
                    self.failed = one
                    return False
        return True

    @cfunc
    @exceptval(-1, check=False)
    def _separate(self, one: Int, other: Int) -> bint:
        """If there is just one axis and one order in which they can lie, enforce it."""
        ways: Int = 0
        only: Int = 0
        for way in range(2 * self.axes):
            first, second, axis = (other if way & 1 else one), (one if way & 1 else other), way >> 1
            if can_precede(
                self.domains, self._origin(first, axis), self._length(first, axis), self._origin(second, axis)
            ):
                ways += 1
                only = way
        if ways != 1:
            return ways > 1
        first, second, axis = (other if only & 1 else one), (one if only & 1 else other), only >> 1
        return precede(self.domains, self._origin(first, axis), self._length(first, axis), self._origin(second, axis))

    @cfunc
    def explain(self, why: Reason) -> bint:
        """Two boxes must overlap. One of them has the subject, or else it is likely to be the one that failed last."""
        for k in range(self.boxes):
            one = (self.failed + k) % self.boxes
            if why.subject < 0 or self._has(one, why.subject):
                self.domains.pulse.spend(16 * self.axes * self.boxes)
                for other in range(self.boxes):
                    if other != one and self._are_too_late(why, one, other) and self._are_too_late(why, other, one):
                        return self._state(why, one, other) and self._state(why, other, one)
        return False

    @cfunc
    @exceptval(check=False)
    def _has(self, box: Int, x: Int) -> bint:
        for axis in range(self.axes):
            if x == self._origin(box, axis) or x == self._length(box, axis):
                return True
        return False

    @cfunc
    @exceptval(check=False)
    def _are_too_late(self, why: Reason, first: Int, second: Int) -> bint:
        """Whether the ends of the first box are too late, on every axis, for it to come before the second."""
        for axis in range(self.axes):
            end = why.min(self._origin(first, axis)) + why.min(self._length(first, axis))
            if end <= why.max(self._origin(second, axis)):
                return False
        return True

    @cfunc
    @exceptval(-1, check=False)
    def _state(self, why: Reason, first: Int, second: Int) -> bint:
        for axis in range(self.axes):
            state_too_late(why, self._origin(first, axis), self._length(first, axis), self._origin(second, axis))
        return True
