"""Time-table edge-finding (Vilím 2011; Schutt, Feydy and Stuckey 2013): a window has only so much area."""

from cython import NULL, bint, cast, cclass, cfunc, exceptval, final, pointer, sizeof, struct, void
from cython.cimports.csprun.engine.kernel.native import HUGE, Int, Ints
from cython.cimports.csprun.engine.kernel.reason import Reason
from cython.cimports.csprun.engine.propagators.scheduling.windows import Windows

Part = struct(begin=Int, end=Int, height=Int)


@final
@cclass
class Energy(Windows):
    """A window holds its share of the compulsory parts, and the *free* parts of the tasks that start within it, as far
    as they cannot run after it. No area overflows. A note has a window.

    Windows run from an earliest start to a latest completion of the tasks that have a free part, since time-tabling
    has dealt with the fixed ones.
    """

    free: Ints  # those tasks, by earliest start
    frees: Int
    after_est: Ints  # for each of them, the area of the compulsory parts from its earliest start on
    compulsory: pointer[Part]
    parts: Int

    @cfunc
    @exceptval(check=False)
    def _compulsory_after(self, time: Int) -> Int:
        area: Int = 0
        for k in range(self.parts):
            part = self.compulsory + k
            area += part.height * max(part.end - max(part.begin, time), 0)
        return area

    @cfunc
    def _divide(self) -> void:
        if self.free == NULL:
            arena = self.domains.arena
            self.free, self.after_est = arena.ints(self.tasks), arena.ints(self.tasks)
            self.compulsory = cast(pointer(Part), arena.raw(self.tasks * sizeof(Part)))
        self.frees = self.parts = 0
        for k in range(self.count):
            j = self.by_est[k]
            self.free[self.frees], self.compulsory[self.parts] = j, Part(self.lst(j), self.ect(j), self.h[j])
            self.frees += self.est[j] < self.lst(j)
            self.parts += self.lst(j) < self.ect(j)

    @cfunc
    @exceptval(-1, check=False)
    def filter(self) -> bint:
        self._divide()
        self.domains.pulse.spend(4 * self.count + self.frees * 3 * (self.frees + self.parts))
        for k in range(self.frees):
            self.after_est[k] = self._compulsory_after(self.est[self.free[k]])
        previous: Int = -HUGE
        for k in range(self.count):
            j = self.by_lct[k]
            if self.est[j] < self.lst(j) and self.lct[j] > previous:
                previous = self.lct[j]
                if not self._windows_until(self.lct[j]):
                    return False
        return True

    @cfunc
    @exceptval(-1, check=False)
    def _windows_until(self, end: Int) -> bint:
        """The task that would need the most further area at its earliest start is pushed, if there is not that much."""
        limit, needed = self.domains.max(self.capacity()), -self._compulsory_after(end)
        greediest: Int = -1
        most: Int = 0
        counted: Int = 0  # of the greediest one's length
        for k in range(self.frees - 1, -1, -1):
            j = self.free[k]
            begin = self.est[j]
            if begin >= end:
                continue
            least: Int = min(max(end - self.lst(j), 0), self.p[j])
            needed += self.h[j] * (least - max(min(self.ect(j), end) - self.lst(j), 0))
            further: Int = self.h[j] * (min(self.p[j], end - begin) - least)
            if further > most:
                greediest, most, counted = j, further, least
            spare: Int = limit * (end - begin) - needed - self.after_est[k]
            if spare < most:
                self.notes.add(-end if self.mirrored else begin, -begin if self.mirrored else end)
                if spare < 0 or not self.start_from(greediest, end - counted - spare // self.h[greediest]):
                    return False
        return True

    @cfunc
    @exceptval(check=False)
    def _overlap(self, j: Int, begin: Int, end: Int) -> Int:
        """The least time for which the task runs within the window."""
        return max(min(min(end - begin, self.p[j]), min(self.ect(j) - begin, end - self.lst(j))), 0)

    @cfunc
    def explain(self, why: Reason) -> bint:
        """The tasks need more of the window than it has. The excess spares some of them, or part of their time."""
        note = self.notes.at(why.moment)
        if note == NULL:
            return False
        self.read(why, False)
        begin, end, limit = note.first, note.second, why.max(self.capacity())
        excess: Int = -limit * (end - begin) - 1
        for k in range(self.count):
            excess += self.h[self.by_est[k]] * self._overlap(self.by_est[k], begin, end)
        if excess < 0:
            return False
        for k in range(self.count):
            j = self.by_est[k]
            overlap = self._overlap(j, begin, end)
            spared: Int = min(overlap, excess // self.h[j]) * (self.origin(j) != why.subject)
            excess, overlap = excess - spared * self.h[j], overlap - spared
            if overlap:
                self.state(why, j, begin + overlap - self.p[j], end - overlap + self.p[j])
        return why.at_most(self.capacity(), limit + excess // (end - begin))
