"""From a failure to a clause: resolution up to the first unique implication point, then minimisation."""

from cython import NULL, bint, cast, cclass, cfunc, declare, exceptval, final, pointer, sizeof, void
from cython.cimports.csprun.engine.kernel.atoms import AT_LEAST, AT_MOST, Atom, atom_of, implies, within
from cython.cimports.csprun.engine.kernel.events import Cause
from cython.cimports.csprun.engine.kernel.log import Log
from cython.cimports.csprun.engine.kernel.memory import resized
from cython.cimports.csprun.engine.kernel.native import HUGE, Int, Ints, clz, ctz, span
from cython.cimports.csprun.engine.kernel.propagator import Propagator
from cython.cimports.csprun.engine.kernel.tallies import enter, leave
from cython.cimports.csprun.engine.learning.causes import Causes
from cython.cimports.csprun.engine.learning.premises import Premise, Premises
from cython.cimports.libc.stdlib import free

DEEPEST = declare(Int, 24)  # chain of reasons that minimisation follows
MOST_WORK, MOST_ARITY = declare(Int, 160), declare(Int, 256)  # of a propagator that minimisation asks
MOST_REASONS = declare(Int, 16)  # that one minimisation asks for, for each change on the trail


@final
@cclass
class Analysis:
    """The result is `atoms[:size]`, which cannot all hold. The number of their levels is the `lbd`.

    The first is the only one of the failed `level`, and the second is of the next lower one, the `target`.
    """

    def __init__(self, log: Log) -> None:
        self.log, self.domains = log, log.domains
        self.causes, self.premises = Causes(log), Premises(log)
        self.why = self.causes.why
        places = self.premises.start[self.domains.count]
        self.atoms = cast(pointer(Atom), self.domains.arena.raw((places + 1) * sizeof(Atom)))
        self.size = self.lbd = self.level = self.target = self.level_room = 0

    def __dealloc__(self) -> None:
        free(self.level_seen)

    @cfunc
    @exceptval(-1, check=False)
    def analyse(self, floor: Int, given: Atom) -> bint:
        """Return False if level `floor` has failed too. `given` cannot hold, and does if no propagator has failed."""
        enter(self.tally, self.domains)
        found = self._resolve(floor, given)
        leave(self.tally, self.domains, True)
        return found

    @cfunc
    @exceptval(-1, check=False)
    def _resolve(self, floor: Int, given: Atom) -> bint:
        log, premises = self.log, self.premises
        premises.clear()
        premises.count_from(HUGE)
        self.why.count, self.level, self.causes.last_asked = 0, HUGE, -1
        if log.logger is not None:
            log.logger.begin()
        real: bint = self.why.add(given) if log.failed == NULL else self.causes.explain_failure()
        self._take_facts()
        i = log.count - 1
        while i >= log.start and log.changes[i].level > floor:
            premise = premises.made_by(i)
            if premise == NULL:
                self.domains.pulse.count(2)
                i -= 1
                continue
            if log.changes[i].level < self.level:
                self.level = log.changes[i].level
                premises.count_from(self.domains.levels[self.level - 1].snapshots)
            is_bound: bint = log.changes[i].cause == Cause.OBJECTIVE_BOUND
            if (real or i < log.count - 1) and not is_bound and self._is_last(i, premise):
                self._minimise()
                self._collect()
                return True
            premises.drop(premise)
            self.causes.cite(i, premise.atom)
            self.causes.explain(i, premise.atom, True)
            self._take_facts()
        return False

    @cfunc
    @exceptval(check=False)
    def _take_facts(self) -> void:
        for k in range(self.why.count):
            self.premises.add(self.why.facts[k])
        self.domains.pulse.count(12 * self.why.count)
        self.why.count = 0

    @cfunc
    @exceptval(check=False)
    def _is_last(self, i: Int, premise: pointer[Premise]) -> bint:
        """Whether one atom can stand for the premises of this level. If so, it replaces them as `atoms[0]`.

        For several, that is a range. The holes within it can be set apart only from a decision, which made none.
        """
        premises, x = self.premises, cast(Int, premise.atom.x)
        if premises.recent == 1:
            self.atoms[0], premise.at = premise.atom, -1
            return True
        begin, end = premises.start[x], premises.start[x + 1]
        if premises.recent > end - begin or self.domains.is_interval(x):
            return False
        self.why.look_at(i + 1)
        after = self.why.state(x)
        found: Int = 0
        first: Int = 0
        last: Int = self.domains.capacity(x) - 1
        for place in range(begin, end):
            atom = premises.all[place].atom
            if premises.all[place].at < premises.recent_from:
                continue
            found += 1
            if atom.kind == AT_LEAST:
                first = max(first, cast(Int, atom.data))
            elif atom.kind == AT_MOST:
                last = min(last, cast(Int, atom.data))
            elif ~atom.data & span(after.first, after.last, atom.kind) and self.log.changes[i].cause != Cause.DECISION:
                return False
            else:
                below = ~atom.data & span(0, after.first, atom.kind)
                above = ~atom.data & ~span(0, after.last, atom.kind)
                first = max(first, 64 * atom.kind + 64 - clz(below) if below else 0)
                last = min(last, 64 * atom.kind + ctz(above) - 1 if above else last)
        if found < premises.recent:
            return False
        for place in range(begin, end):
            if premises.all[place].at < premises.recent_from:
                continue
            atom, premises.all[place].at = premises.all[place].atom, -1
            if atom.kind >= 0:
                premises.add(atom_of(x, atom.kind, atom.data | ~span(after.first, after.last, atom.kind)))
        self.atoms[0] = within(x, first, last)
        return True

    @cfunc
    def _minimise(self) -> void:
        """Mark with `listed = 0` each premise that earlier ones imply.

        Only one derived fact is remembered in each place, so without a budget the work could be exponential.
        """
        premises, changes = self.premises, self.log.changes
        self.reasons_left = MOST_REASONS * (self.log.count - self.log.start)
        if self.level >= self.level_room:
            self.level_seen = cast(Ints, resized(self.level_seen, 16 * (self.level + 1)))
            for level in range(self.level_room, 2 * (self.level + 1)):
                self.level_seen[level] = 0
            self.level_room = 2 * (self.level + 1)
        for k in range(premises.count):
            if premises.members[k].at >= 0:
                self.level_seen[changes[premises.members[k].at].level] = premises.analysis
        for k in range(premises.count):
            premise = premises.members[k]
            if premise.at >= 0 and self._is_redundant(premise.atom, premise.at, 0):
                premise.listed = 0

    @cfunc
    @exceptval(-1, check=False)
    def _is_redundant(self, atom: Atom, at: Int, depth: Int) -> bint:
        """Whether the premises that held before change `at` imply the atom, which that change made hold."""
        why, premises, change = self.why, self.premises, self.log.changes + at
        if change.cause != Cause.PROPAGATION:
            return change.cause == Cause.OBJECTIVE_BOUND
        if change.tried == premises.analysis or self.level_seen[change.level] != premises.analysis:
            return False
        begin, self.reasons_left = why.count, self.reasons_left - 1
        cause: Propagator = cast(Propagator, change.propagator)
        redundant: bint = depth < DEEPEST and cause.work <= MOST_WORK and cause.arity <= MOST_ARITY
        redundant = redundant and self.reasons_left >= 0 and self.causes.explain(at, atom, False)
        if redundant:
            for k in range(begin, why.count):
                fact = why.facts[k]
                known = premises.of(fact)
                if 0 <= known.at < at and implies(known.atom, fact.data):
                    continue
                derived: Atom = fact
                derived.data = known.derived
                if known.derived_in == premises.analysis and known.derived_at < at and implies(derived, fact.data):
                    continue
                earlier = self.log.when(fact)
                if earlier >= 0 and not self._is_redundant(fact, earlier, depth + 1):
                    redundant = False
                    break
                known.derived, known.derived_at, known.derived_in = fact.data, earlier, premises.analysis
        self.domains.pulse.count(8 * (why.count - begin))
        why.count = begin
        if redundant:
            self.causes.cite(at, atom)
        change.tried = 0 if redundant else premises.analysis
        return redundant

    @cfunc
    @exceptval(check=False)
    def _collect(self) -> void:
        premises, atoms = self.premises, self.atoms
        self.size, self.lbd, self.target = 1, 1, 0
        for k in range(premises.count):
            premise = premises.members[k]
            if premise.at < 0 or not premise.listed:
                continue
            level = self.log.changes[premise.at].level
            self.lbd += self.level_seen[level] > 0
            self.level_seen[level] = 0
            atoms[self.size] = premise.atom
            if level > self.target:
                atoms[self.size], atoms[1], self.target = atoms[1], premise.atom, level
            self.size += 1
