"""At no time do the heights of the running tasks add up to more than a limit. Time-tabling, and overload checking."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from cython import bint, cclass, cfunc, exceptval, final
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.native import HUGE, Int, Ints, lower_bound
from cython.cimports.csprun.engine.kernel.propagator import Propagator
from cython.cimports.csprun.engine.kernel.reason import Reason
from cython.cimports.csprun.engine.propagators.scheduling.tasks import Tasks, sort

from csprun.engine.propagators.scheduling.overload import Overload

if TYPE_CHECKING:
    from csprun.engine.kernel.rows import Rows, Solution


@final
@cclass
class Cumulative(Tasks):
    """No height is negative. The profile adds up the *compulsory parts*: where a task runs wherever it starts.

    A task whose length varies may have a variable for its end. One bound of that says more than two of its summands.
    """

    end_of: Ints  # for each task, or -1

    begins: Ints  # each task's compulsory part and height, as they went into the profile
    ends: Ints
    heights: Ints
    events: Ints  # by time: i for the beginning of task i, and n + i for its end, since `ends` follows `begins`
    times: Ints  # the profile: loads[k] from times[k] up to times[k + 1]
    loads: Ints
    steps: Int
    overload: Propagator  # this alone backs off

    def __init__(
        self,
        domains: Domains,
        origins: Sequence[int],
        lengths: Sequence[int],
        heights: Sequence[int],
        limit: Int,
        backs_off: bint,
        ends: Mapping[int, int],
    ) -> None:
        Tasks.__init__(self, domains, origins, lengths, heights, limit, ends.values())
        arena, n = domains.arena, len(origins)
        self.end_of = arena.copy_of([ends.get(i, -1) for i in range(n)])
        self.begins, self.heights = arena.ints(2 * n), arena.ints(n)
        self.ends = self.begins + n
        self.events = arena.copy_of([event for i in range(n) for event in (i, n + i)])
        self.times, self.loads = arena.ints(2 * n + 1), arena.ints(2 * n + 1)
        self.overload = Overload(domains, origins, lengths, heights, limit, backs_off)

    def never_back_off(self) -> None:
        self.overload.never_back_off()

    def violated_rows(self, lp: "Rows", solution: "Solution") -> None:
        from csprun.engine.propagators.scheduling.completions import add_completion_cuts

        tasks = [(self.origin(i), self.length(i), self.height(i)) for i in range(self.tasks)]
        add_completion_cuts(lp, tasks, self.capacity(), solution)

    @cfunc
    @exceptval(check=False)
    def _build_profile(self, why: Reason | None) -> Int:
        """Of the current domains, or of those that `why` shows. Return its peak."""
        n, events, now = self.tasks, self.events, self.domains.now
        for i in range(n):
            origin = now + self.origin(i) if why is None else why.state(self.origin(i))
            length = now + self.length(i) if why is None else why.state(self.length(i))
            height = now + self.height(i) if why is None else why.state(self.height(i))
            self.begins[i], self.ends[i] = origin.max, origin.min + length.min
            if self.end_of[i] >= 0:
                self.ends[i] = max(self.ends[i], now[self.end_of[i]].min if why is None else why.min(self.end_of[i]))
            self.heights[i] = height.min if self.begins[i] < self.ends[i] else 0
        self.domains.pulse.count(2 * sort(events, self.begins, 2 * n))
        self.steps, self.times[0], self.loads[0] = 0, -HUGE, 0
        for k in range(2 * n):
            is_end: bint = events[k] >= n
            time, load = self.begins[events[k]], self.heights[events[k] - n * is_end]
            if load:
                if time != self.times[self.steps]:
                    self.steps += 1
                    self.times[self.steps], self.loads[self.steps] = time, self.loads[self.steps - 1]
                self.loads[self.steps] += -load if is_end else load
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
    def _step_at(self, time: Int) -> Int:
        return lower_bound(self.times, self.steps + 1, time + 1) - 1

    @cfunc
    def propagate(self, y: Int) -> bint:
        domains, n = self.domains, self.tasks
        peak = self._build_profile(None)
        if not domains.at_least(self.capacity(), peak):
            return False
        limit = domains.max(self.capacity())
        if not self.overload.propagate(-1):
            return False
        for i in range(n):
            length, height = domains.min(self.length(i)), self.height(i)
            if length <= 0 or peak + domains.max(height) <= limit:
                continue
            if not domains.at_most(height, limit):
                return False
            if not domains.fixed(height):
                for k in range(self.steps):
                    inside: bint = (
                        self.begins[i] < min(self.ends[i], self.times[k + 1]) and self.times[k] < self.ends[i]
                    )
                    if inside and not domains.at_most(height, limit - self._others(i, k)):
                        return False
            may_clash: bint = peak + domains.min(height) > limit
            if (
                may_clash
                and not domains.fixed(self.origin(i))
                and not self._push(i, length, limit - domains.min(height))
            ):
                return False
            if self.end_of[i] >= 0 and not self._shorten(i, limit - domains.min(height)):
                return False
        return True

    @cfunc
    @exceptval(-1, check=False)
    def _push(self, i: Int, length: Int, room: Int) -> bint:
        """Move the bounds of task i past the steps where the others take more than `room`."""
        domains, origin = self.domains, self.origin(i)
        k = start = self._step_at(self.earliest_start(i))
        while k < self.steps and self.times[k] < max(self.earliest_start(i) + length, self.ends[i]):
            if self._others(i, k) > room and not domains.at_least(origin, self.times[k + 1]):
                return False
            k += 1
        domains.pulse.count(24 + 2 * (k - start))
        k = -1 if domains.fixed(origin) else min(self._step_at(self.latest_start(i) + length - 1), self.steps - 1)
        while k >= 0 and self.latest_start(i) < self.times[k + 1]:
            hits: bint = self.times[k] < self.latest_start(i) + length
            if hits and self._others(i, k) > room and not domains.at_most(origin, self.times[k] - length):
                return False
            k -= 1
        return True

    @cfunc
    @exceptval(-1, check=False)
    def _shorten(self, i: Int, room: Int) -> bint:
        """Task i ends before the first such step that it cannot start after."""
        k = self._step_at(self.latest_start(i))
        while k < self.steps and self.times[k] < self.domains.max(self.end_of[i]):
            if self._others(i, k) > room:
                return self.domains.at_most(self.end_of[i], self.times[k])
            k += 1
        return True

    @cfunc
    def explain(self, why: Reason) -> bint:
        """Too much runs at one time. For a task that is pushed far, at all times of a stretch that it cannot avoid."""
        n = self.tasks
        limit = why.max(self.capacity())
        self._build_profile(why)
        self.domains.pulse.count(40 * n)
        for i in range(n):
            length, height = why.min(self.length(i)), why.min(self.height(i))
            if length > 0 and height > limit:
                stated = why.at_least(self.length(i), 1) and why.at_least(self.height(i), limit + 1)
                return stated and why.at_most(self.capacity(), limit)
            if why.subject < 0 or why.subject not in (self.origin(i), self.end_of[i]) or length <= 0:
                continue
            first_end, last_start = self.ends[i] - 1, self.begins[i]
            for k in range(self._step_at(last_start), min(self._step_at(max(first_end, last_start)) + 1, self.steps)):
                if self._others(i, k) + height > limit and self.times[k] <= first_end:
                    end = max(self.times[k], last_start)
                    return self._state_load(why, i, min(first_end, end), end, limit)
        for k in range(self.steps):
            if self.loads[k] > limit:
                middle = self.times[k] + (self.times[k + 1] - 1 - self.times[k]) // 2
                return self._state_load(why, -1, middle, middle, limit)
        return self.overload.explain(why)

    @cfunc
    def _state_load(self, why: Reason, pushed: Int, begin: Int, end: Int, limit: Int) -> bint:
        """Enough tasks run from `begin` to `end`, both included, and the pushed one runs at some time between them."""
        n = self.tasks
        spare: Int = -limit - 1
        for i in range(n):
            covers: bint = self.begins[i] <= begin and end < self.ends[i]
            self.heights[i] = why.min(self.height(i)) if i == pushed else self.heights[i] * covers
            spare += self.heights[i]
        for i in range(n):
            if self.heights[i] <= spare:
                spare -= self.heights[i]
                continue
            length, reached = why.min(self.length(i)), (begin if i == pushed else end) + 1
            if self.end_of[i] >= 0 and why.min(self.end_of[i]) >= reached:
                why.at_least(self.end_of[i], reached)
                length = min(length, 1 if i == pushed else 0)
            else:
                why.at_least(self.origin(i), reached - length)
            why.at_most(self.origin(i), end if i == pushed else begin)
            why.at_least(self.length(i), length)
            why.at_least(self.height(i), self.heights[i])
        return why.at_most(self.capacity(), limit + spare)
