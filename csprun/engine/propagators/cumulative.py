"""At no time do the heights of the running tasks add up to more than a limit. Time-tabling, and overload checking."""

from collections.abc import Sequence

from cython import bint, cast, cclass, cfunc, double, exceptval, final
from cython.cimports.csprun.engine.domains import Domains
from cython.cimports.csprun.engine.native import HUGE, Doubles, Int, Ints
from cython.cimports.csprun.engine.propagators.base import Cost, Propagator


@final
@cclass
class Cumulative(Propagator):
    """No height is negative. The profile adds up the *compulsory parts*: where a task runs wherever it starts."""

    tasks: Int
    begins: Ints  # each task's compulsory part and height, as they went into the profile
    ends: Ints
    heights: Ints
    events: Ints  # 2i for the beginning of task i and 2i + 1 for its end; it stays nearly sorted by time
    times: Ints  # the profile: loads[k] from times[k] up to times[k + 1]
    loads: Ints
    steps: Int
    by_deadline: Ints  # the tasks, by their latest end; nearly sorted too
    releases: Ints  # these three are in that order
    deadlines: Ints
    areas: Doubles

    def __init__(
        self, domains: Domains, origins: Sequence[int], lengths: Sequence[int], heights: Sequence[int], limit: Int
    ) -> None:
        self.watch(domains, [*origins, *lengths, *heights, limit], Cost.COSTLY)
        arena, n = domains.arena, len(origins)
        self.tasks = n
        self.begins, self.ends, self.heights = arena.ints(n), arena.ints(n), arena.ints(n)
        self.events = arena.copy_of(range(2 * n))
        self.times, self.loads = arena.ints(2 * n + 1), arena.ints(2 * n + 1)
        self.by_deadline = arena.copy_of(range(n))
        self.releases, self.deadlines, self.areas = arena.ints(n), arena.ints(n), arena.doubles(n)
        self.work += n * n

    @cfunc
    @exceptval(check=False)
    def _time(self, event: Int) -> Int:
        return self.ends[event >> 1] if event & 1 else self.begins[event >> 1]

    @cfunc
    @exceptval(check=False)
    def _build_profile(self) -> Int:
        """Return its peak."""
        domains, n, events = self.domains, self.tasks, self.events
        for i in range(n):
            self.begins[i] = domains.max(self.scope[i])
            self.ends[i] = domains.min(self.scope[i]) + domains.min(self.scope[n + i])
            self.heights[i] = domains.min(self.scope[2 * n + i]) if self.begins[i] < self.ends[i] else 0
        for k in range(1, 2 * n):
            event, j = events[k], k
            while j and self._time(events[j - 1]) > self._time(event):
                events[j], j = events[j - 1], j - 1
            events[j] = event
        self.steps, self.times[0], self.loads[0] = 0, -HUGE, 0
        for k in range(2 * n):
            height = self.heights[events[k] >> 1]
            if height:
                if self._time(events[k]) != self.times[self.steps]:
                    self.steps += 1
                    self.times[self.steps], self.loads[self.steps] = (self._time(events[k]), self.loads[self.steps - 1])
                self.loads[self.steps] += -height if events[k] & 1 else height
        peak: Int = 0
        for k in range(self.steps):
            peak = max(peak, self.loads[k])
        return peak

    @cfunc
    @exceptval(check=False)
    def _others(self, i: Int, k: Int) -> Int:
        """The load of step k without task i."""
        return self.loads[k] - (self.heights[i] if self.begins[i] <= self.times[k] < self.ends[i] else 0)

    @cfunc
    @exceptval(check=False)
    def _deadline(self, i: Int) -> Int:
        return self.domains.max(self.scope[i]) + self.domains.min(self.scope[self.tasks + i])

    @cfunc
    @exceptval(check=False)
    def _is_overloaded(self, limit: double) -> bint:
        """Whether the tasks that must lie within some window need more than its area.

        In doubles, since an area may pass 64 bits; the margin is far more than their rounding errors.
        """
        domains, n, order = self.domains, self.tasks, self.by_deadline
        for k in range(1, n):
            task, j = order[k], k
            while j and self._deadline(order[j - 1]) > self._deadline(task):
                order[j], j = order[j - 1], j - 1
            order[j] = task
        for k in range(n):
            task = order[k]
            self.releases[k], self.deadlines[k] = domains.min(self.scope[task]), self._deadline(task)
            self.areas[k] = cast(double, max(domains.min(self.scope[n + task]), 0)) * domains.min(
                self.scope[2 * n + task]
            )
        for first in range(n):
            start = self.releases[first]
            area: double = 0
            for k in range(n):
                if self.releases[k] >= start and self.areas[k]:
                    area += self.areas[k]
                    if area > 1.000000001 * limit * (self.deadlines[k] - start):
                        return True
        return False

    @cfunc
    def propagate(self, y: Int) -> bint:
        domains, n = self.domains, self.tasks
        peak = self._build_profile()
        if not domains.at_least(self.scope[3 * n], peak):
            return False
        limit = domains.max(self.scope[3 * n])
        if self._is_overloaded(limit):
            return False
        for i in range(n):
            origin, length, height = self.scope[i], domains.min(self.scope[n + i]), self.scope[2 * n + i]
            if length <= 0 or peak + domains.max(height) <= limit:
                continue
            if not domains.at_most(height, limit):
                return False
            for k in range(0 if domains.fixed(height) else self.steps):
                inside: bint = self.begins[i] < min(self.ends[i], self.times[k + 1]) and self.times[k] < self.ends[i]
                if inside and not domains.at_most(height, limit - self._others(i, k)):
                    return False
            room = limit - domains.min(height)
            for k in range(0 if domains.fixed(origin) else self.steps):
                hits: bint = self.times[k] < domains.min(origin) + length and domains.min(origin) < self.times[k + 1]
                if hits and self._others(i, k) > room and not domains.at_least(origin, self.times[k + 1]):
                    return False
            for k in range(-1 if domains.fixed(origin) else self.steps - 1, -1, -1):
                hits = self.times[k] < domains.max(origin) + length and domains.max(origin) < self.times[k + 1]
                if hits and self._others(i, k) > room and not domains.at_most(origin, self.times[k] - length):
                    return False
        return True
