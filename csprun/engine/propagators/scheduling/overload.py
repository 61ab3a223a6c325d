"""The tasks of a cumulative that must lie within a window need no more than its area. It only checks."""

from collections.abc import Sequence

from cython import bint, cast, cclass, cfunc, double, exceptval, final
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.native import Doubles, Int, Ints
from cython.cimports.csprun.engine.kernel.reason import Reason
from cython.cimports.csprun.engine.propagators.scheduling.tasks import Tasks


@final
@cclass
class Overload(Tasks):
    """Areas are doubles, since they may pass 64 bits. The margin is far more than their rounding errors."""

    order: Ints  # the tasks, by their latest end; it stays nearly sorted
    releases: Ints  # these three are in that order
    deadlines: Ints
    areas: Doubles
    start: Int  # the window that was found overloaded
    end: Int

    def __init__(
        self,
        domains: Domains,
        origins: Sequence[int],
        lengths: Sequence[int],
        heights: Sequence[int],
        limit: Int,
        backs_off: bint,
    ) -> None:
        Tasks.__init__(self, domains, origins, lengths, heights, limit)
        arena, n = domains.arena, len(origins)
        self.backoff.most = n * backs_off
        self.order = arena.copy_of(range(n))
        self.releases, self.deadlines, self.areas = arena.ints(n), arena.ints(n), arena.doubles(n)

    @cfunc
    @exceptval(check=False)
    def _finds_window(self, why: Reason | None) -> bint:
        """In the current domains, or in those that `why` shows."""
        n, now = self.tasks, self.domains.now
        limit: double = now[self.capacity()].max if why is None else why.max(self.capacity())
        for k in range(n):
            task, j = self.order[k], k
            origin = now + self.origin(task) if why is None else why.state(self.origin(task))
            length: Int = now[self.length(task)].min if why is None else why.min(self.length(task))
            height: Int = now[self.height(task)].min if why is None else why.min(self.height(task))
            while j and self.deadlines[j - 1] > origin.max + length:
                self.order[j], self.releases[j] = self.order[j - 1], self.releases[j - 1]
                self.deadlines[j], self.areas[j], j = self.deadlines[j - 1], self.areas[j - 1], j - 1
            self.order[j], self.releases[j], self.deadlines[j] = task, origin.min, origin.max + length
            self.areas[j] = cast(double, max(length, 0)) * height
        self.domains.pulse.count(n * n)
        for first in range(n):
            start = self.releases[first]
            area: double = 0
            for k in range(n):
                if self.releases[k] >= start and self.areas[k]:
                    area += self.areas[k]
                    if area > 1.000000001 * limit * (self.deadlines[k] - start):
                        self.start, self.end = start, self.deadlines[k]
                        return True
        return False

    @cfunc
    @exceptval(-1, check=False)
    def prune(self) -> bint:
        return not self._finds_window(None)

    @cfunc
    def explain(self, why: Reason) -> bint:
        n = self.tasks
        if not self._finds_window(why):
            return False
        for k in range(n):
            if self.releases[k] >= self.start and self.deadlines[k] <= self.end and self.areas[k]:
                task = self.order[k]
                length = why.min(self.length(task))
                why.at_least(self.origin(task), self.start)
                why.at_most(self.origin(task), self.end - length)
                why.at_least(self.length(task), length)
                why.at_least(self.height(task), why.min(self.height(task)))
        return why.at_most(self.capacity(), why.max(self.capacity()))
