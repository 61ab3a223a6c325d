"""An optional task is one whose height may be 0. It is absent if it has no room beside the tasks that are present."""

from collections.abc import Sequence

from cython import NULL, bint, cclass, cfunc, exceptval, final
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.native import Int, Ints
from cython.cimports.csprun.engine.kernel.reason import Reason
from cython.cimports.csprun.engine.propagators.scheduling.tasks import sort
from cython.cimports.csprun.engine.propagators.scheduling.windows import Windows


@final
@cclass
class Presence(Windows):
    """Overload checking with optional tasks (Vilím, Barták and Čepek 2005). No area overflows.

    For each window, the largest optional task within it must fit into the area that the present ones leave.
    A note has the window.
    """

    by_deadline: Ints  # all the tasks
    deadlines: Ints
    areas: Ints  # for an optional task, what it would need

    def __init__(
        self,
        domains: Domains,
        origins: Sequence[int],
        lengths: Sequence[int],
        heights: Sequence[int],
        limit: Int,
        backs_off: bint,
    ) -> None:
        Windows.__init__(self, domains, origins, lengths, heights, limit, backs_off)
        self.by_deadline = domains.arena.copy_of(range(self.tasks))
        self.deadlines = domains.arena.ints(self.tasks)
        self.areas = domains.arena.ints(self.tasks)

    @cfunc
    @exceptval(-1, check=False)
    def prune(self) -> bint:
        domains, n = self.domains, self.tasks
        for i in range(n):
            height, length = self.height(i), max(domains.min(self.length(i)), 0)
            least: Int = domains.min(height)
            if least == 0 and not domains.fixed(height):
                least = domains.value(height, domains.next(height, domains.first(height)))
            self.deadlines[i] = self.latest_start(i) + length
            self.areas[i] = length * least
        domains.pulse.spend(2 * sort(self.by_deadline, self.deadlines, n) + 2 * n * n)
        for i in range(n):
            if self.areas[i] and not self._windows_from(self.earliest_start(i)):
                return False
        return True

    @cfunc
    @exceptval(-1, check=False)
    def _windows_from(self, begin: Int) -> bint:
        domains, limit = self.domains, self.domains.max(self.capacity())
        needed: Int = 0
        largest: Int = -1
        for k in range(self.tasks):
            i = self.by_deadline[k]
            if not self.areas[i] or self.earliest_start(i) < begin:
                continue
            if domains.min(self.height(i)) > 0:
                needed += self.areas[i]
            elif largest < 0 or self.areas[i] > self.areas[largest]:
                largest = i
            if largest >= 0 and needed + self.areas[largest] > limit * (self.deadlines[i] - begin):
                self.notes.add(begin, self.deadlines[i])
                if not domains.at_most(self.height(largest), 0):
                    return False
                self.areas[largest], largest = 0, -1
        return True

    @cfunc
    def explain(self, why: Reason) -> bint:
        """The tasks within the window need more than its area. The excess widens the window."""
        note = self.notes.at(why.moment)
        if note == NULL:
            return False
        self.read(why, False)
        begin, end, limit = note.first, note.second, why.max(self.capacity())
        excess: Int = -limit * (end - begin) - 1
        for k in range(self.count):
            j = self.by_est[k]
            excess += self.p[j] * self.h[j] * (begin <= self.est[j] and self.lct[j] <= end)
        if excess < 0:
            return False
        for k in range(self.count):
            j = self.by_est[k]
            if begin <= self.est[j] and self.lct[j] <= end:
                self.state(why, j, begin, end + excess // max(limit, 1))
        return why.at_most(self.capacity(), limit)
