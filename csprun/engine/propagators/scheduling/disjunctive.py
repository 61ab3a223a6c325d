"""Tasks of which no two fit side by side: edge-finding, detectable precedences, not-first and not-last (Vilím 2004)."""

from cython import NULL, bint, cclass, cfunc, declare, exceptval, final
from cython.cimports.csprun.engine.kernel.native import HUGE, Int
from cython.cimports.csprun.engine.kernel.reason import Reason
from cython.cimports.csprun.engine.propagators.scheduling.windows import Windows

NEVER = declare(Int, -(1 << 62))


@final
@cclass
class Disjunctive(Windows):
    """A set of tasks cannot be complete before any time t plus the lengths of those that start from t on.

    Every rule finds a set of which no task can be the last. A note has the direction, and edge-finding's deadline.
    """

    critical: Int  # that time t, for the latest completion that was worked out

    @cfunc
    @exceptval(-1, check=False)
    def filter(self) -> bint:
        self.domains.pulse.spend(3 * self.count * self.count)
        for k in range(self.count):
            if not self._precedences(self.by_est[k]):
                return False
        for k in range(self.count):
            deadline = self.lct[self.by_lct[k]]
            if (k + 1 == self.count or deadline < self.lct[self.by_lct[k + 1]]) and not self._edges(deadline):
                return False
        return True

    @cfunc
    @exceptval(-1, check=False)
    def _precedences(self, i: Int) -> bint:
        """The tasks that start before i can end precede it. If not all its rivals can, it is not last."""
        preceding: Int = NEVER
        rivals: Int = NEVER
        latest: Int = NEVER
        for k in range(self.count):
            j = self.by_est[k]
            if j != i and self.lst(j) < self.lct[i]:
                rivals, latest = max(rivals, self.est[j]) + self.p[j], max(latest, self.lst(j))
                if self.lst(j) < self.ect(i):
                    preceding = max(preceding, self.est[j]) + self.p[j]
        if preceding > self.est[i] and not (self.notes.add(self.mirrored, HUGE) and self.start_from(i, preceding)):
            return False
        return rivals <= self.lst(i) or (self.notes.add(self.mirrored, HUGE) and self.end_by(i, latest))

    @cfunc
    @exceptval(-1, check=False)
    def _edges(self, deadline: Int) -> bint:
        """A task that does not fit in with those that are due by the deadline comes after them all."""
        completion: Int = NEVER
        rest: Int = 0  # the lengths of those that are due and have not been passed
        for k in range(self.count):
            j = self.by_est[k]
            if self.lct[j] <= deadline:
                completion, rest = max(completion, self.est[j]) + self.p[j], rest + self.p[j]
        if completion > deadline:
            return not self.notes.add(self.mirrored, deadline)
        passed: Int = NEVER
        for k in range(self.count):
            i = self.by_est[k]
            if self.est[i] >= completion:
                break
            if self.lct[i] <= deadline:
                passed, rest = max(passed, self.est[i]) + self.p[i], rest - self.p[i]
                continue
            is_last: bint = max(passed, self.est[i]) + self.p[i] + rest > deadline
            if is_last and not (self.notes.add(self.mirrored, deadline) and self.start_from(i, completion)):
                return False
        return True

    @cfunc
    @exceptval(check=False)
    def _exceeds(self, limit: Int, deadline: Int, last_start: Int, left_out: Int, added: Int) -> Int:
        """Find the fewest tasks that meet both times and cannot be complete by the limit. Return when they can."""
        total: Int = 0
        for k in range(self.count - 1, -1, -1):
            j = self.by_est[k]
            if j == added or (j != left_out and self.lct[j] <= deadline and self.lst(j) <= last_start):
                total += self.p[j]
                if self.est[j] + total > limit:
                    self.critical = k
                    return self.est[j] + total
        return NEVER

    @cfunc
    def explain(self, why: Reason) -> bint:
        note = self.notes.at(why.moment)
        if note == NULL:
            return False
        self.read(why, note.first)
        deadline: Int = note.second
        why.at_most(self.capacity(), why.max(self.capacity()))
        if deadline != HUGE and (end := self._exceeds(deadline, deadline, HUGE, -1, -1)) != NEVER:
            return self._state_due(why, deadline, self.critical, end - 1, -1)
        for k in range(self.count):
            i = self.by_est[k]
            if self.origin(i) == why.subject and (
                self._explain_precedences(why, i) if deadline == HUGE else self._explain_edge(why, i, deadline)
            ):
                return True
        return False

    @cfunc
    @exceptval(-1, check=False)
    def _state_due(self, why: Reason, deadline: Int, first: Int, lct: Int, left_out: Int) -> bint:
        """From that place in `by_est` on, the tasks that are due by the deadline start no sooner, and end by `lct`."""
        for k in range(first, self.count):
            j = self.by_est[k]
            if j != left_out and self.lct[j] <= deadline:
                self.state(why, j, self.est[self.by_est[first]], lct)
        return True

    @cfunc
    @exceptval(-1, check=False)
    def _explain_edge(self, why: Reason, i: Int, deadline: Int) -> bint:
        completion, others = self._exceeds(self.lst(i), deadline, HUGE, i, -1), self.critical
        end = self._exceeds(deadline, deadline, HUGE, i, i)
        if completion == NEVER or end == NEVER:
            return False
        self._state_due(why, deadline, self.critical, end - 1, i)
        self._state_due(why, deadline, others, end - 1, i)
        return self.state(why, i, self.est[self.by_est[self.critical]], completion - 1 + self.p[i])

    @cfunc
    @exceptval(-1, check=False)
    def _explain_precedences(self, why: Reason, i: Int) -> bint:
        completion, latest = self._exceeds(self.lst(i), HUGE, self.ect(i) - 1, i, -1), NEVER
        if completion == NEVER:
            return False
        for k in range(self.critical, self.count):
            j = self.by_est[k]
            if j != i and self.lst(j) < self.ect(i):
                latest = max(latest, self.lst(j))
        for k in range(self.critical, self.count):
            j = self.by_est[k]
            if j != i and self.lst(j) < self.ect(i):
                self.state(why, j, self.est[self.by_est[self.critical]], latest + self.p[j])
        return self.state(why, i, latest + 1 - self.p[i], completion - 1 + self.p[i])
