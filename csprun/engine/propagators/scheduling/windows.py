"""What the rules on the time windows of tasks share. Each is written for one direction of time, and run in both."""

from collections.abc import Sequence

from cython import bint, cclass, cfunc, exceptval, void
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.native import HUGE, Int
from cython.cimports.csprun.engine.kernel.reason import Reason
from cython.cimports.csprun.engine.propagators.scheduling.notes import Notes
from cython.cimports.csprun.engine.propagators.scheduling.tasks import Tasks, sort


@cclass
class Windows(Tasks):
    """A task has an earliest start `est`, a latest completion `lct`, a least length `p` and a least height `h`.

    The first `count` of `by_est` and of `by_lct` are the tasks that surely take some room, in those orders.
    """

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
        self.est, self.lct, self.p, self.h = arena.ints(n), arena.ints(n), arena.ints(n), arena.ints(n)
        for k in range(4):
            self.orders[k] = arena.copy_of(range(n))
        self.notes, self.backoff.most, self.work = Notes(domains), 16 * n * backs_off, 16

    @cfunc
    @exceptval(check=False)
    def read(self, why: Reason | None, mirrored: bint) -> void:
        """The current domains, or those that `why` shows."""
        now, n = self.domains.now, self.tasks
        self.count, self.mirrored = 0, mirrored
        for i in range(n):
            origin = now + self.origin(i) if why is None else why.state(self.origin(i))
            self.p[i] = now[self.length(i)].min if why is None else why.min(self.length(i))
            self.h[i] = now[self.height(i)].min if why is None else why.min(self.height(i))
            self.est[i] = -origin.max - self.p[i] if mirrored else origin.min
            self.lct[i] = -origin.min if mirrored else origin.max + self.p[i]
            if self.p[i] > 0 and self.h[i] > 0:
                self.count += 1
            else:
                self.est[i] = self.lct[i] = HUGE
        self.by_est, self.by_lct = self.orders[2 * mirrored], self.orders[2 * mirrored + 1]
        self.domains.pulse.count(12 * n + 2 * (sort(self.by_est, self.est, n) + sort(self.by_lct, self.lct, n)))

    @cfunc
    @exceptval(-1, check=False)
    def prune(self) -> bint:
        for mirrored in range(2):
            self.read(None, mirrored)
            if not self.filter():
                return False
        return True

    @cfunc
    @exceptval(-1, check=False)
    def filter(self) -> bint:
        raise NotImplementedError

    @cfunc
    @exceptval(-1, check=False)
    def start_from(self, i: Int, time: Int) -> bint:
        if self.mirrored:
            return self.domains.at_most(self.origin(i), -time - self.p[i])
        return self.domains.at_least(self.origin(i), time)

    @cfunc
    @exceptval(-1, check=False)
    def end_by(self, i: Int, time: Int) -> bint:
        if self.mirrored:
            return self.domains.at_least(self.origin(i), -time)
        return self.domains.at_most(self.origin(i), time - self.p[i])

    @cfunc
    @exceptval(-1, check=False)
    def state(self, why: Reason, i: Int, est: Int, lct: Int) -> bint:
        """The task lies within that window, and is as long and as high as it was read."""
        why.at_least(self.origin(i), -lct if self.mirrored else est)
        why.at_most(self.origin(i), (-est if self.mirrored else lct) - self.p[i])
        return why.at_least(self.length(i), self.p[i]) and why.at_least(self.height(i), self.h[i])
