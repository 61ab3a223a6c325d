"""Activity-based search (Michel, Van Hentenryck 2012)."""

from cython import bint, cclass, cfunc, double, final, void
from cython.cimports.csprun.engine.heuristics.value_order import ValueOrder, random_index
from cython.cimports.csprun.engine.heuristics.variable_order import VariableOrder
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.events import Event, Observer
from cython.cimports.csprun.engine.kernel.native import Doubles, Int, Ints, Words
from cython.cimports.csprun.engine.kernel.state import Engine
from cython.cimports.csprun.engine.kernel.stream import below
from cython.cimports.libc.math import sqrt


@cfunc
def student(freedom: Int) -> double:
    """The two-sided 95% quantile. From three degrees of freedom on, a series that is right to 1%."""
    if freedom < 3:
        return 12.706 if freedom == 1 else 4.303
    return 1.96 + (2.372 + (2.823 + 2.556 / freedom) / freedom) / freedom


@cclass
class Activities(Observer):
    """How often each variable shrinks, and how many variables each value shrinks."""

    engine: Engine
    domains: Domains
    gamma: double
    delta: double
    alpha: double
    most_probes: Int
    probes: Int
    of_variable: Doubles
    of_value: Doubles

    def __init__(self, engine: Engine, gamma: double, delta: double, alpha: double, probes: Int) -> None:
        self.engine, self.domains = engine, engine.domains
        self.gamma, self.delta, self.alpha, self.most_probes = gamma, delta, alpha, probes
        self.of_variable = self.domains.arena.doubles(self.domains.originals)
        self.of_value = self.domains.arena.doubles(self.domains.slots)
        engine.events.listen(self, Event.STARTED)
        engine.events.listen(self, Event.ASSIGNED)
        engine.events.listen(self, Event.WIPED_OUT)  # what shrinks before a failure depends on the order of revisions

    @cfunc
    def _count(self, activity: Doubles) -> Int:
        shrunk = self.domains.list_shrunk()
        for k in range(shrunk):
            activity[self.domains.shrunk[k]] += 1
        return shrunk

    @cfunc
    def assigned(self, x: Int, a: Int, consistent: bint) -> void:
        for y in range(self.domains.originals):
            self.of_variable[y] *= 1.0 if self.domains.fixed(y) else self.gamma
        shrunk = self._count(self.of_variable)
        if not self.domains.is_interval(x):
            slot = self.domains.slot(x, a)
            self.of_value[slot] = ((self.alpha - 1) * self.of_value[slot] + shrunk) / self.alpha

    @cfunc
    def started(self) -> void:
        """Dive at random until every mean activity is known well enough."""
        arena, n = self.domains.arena, self.domains.originals
        stream, order = self.engine.stream("activity"), arena.copy_of(range(n))
        activity, squares, tries = arena.doubles(n), arena.doubles(n), arena.doubles(self.domains.slots)
        settled: bint = False
        while self.probes < self.most_probes and not settled:
            probes = self.probes = self.probes + 1
            self._dive(order, stream, activity, tries)
            settled = probes >= 2
            for x in range(n):
                change = activity[x] - self.of_variable[x]
                self.of_variable[x] += change / probes
                squares[x] += change * (activity[x] - self.of_variable[x])
                activity[x] = 0
                if settled and not self.domains.fixed(x):
                    margin = student(probes - 1) * sqrt(squares[x] / (probes - 1) / probes)
                    settled = margin < self.delta * self.of_variable[x]

    @cfunc
    def _dive(self, order: Ints, stream: Words, activity: Doubles, tries: Doubles) -> void:
        domains, n = self.domains, self.domains.originals
        for i in range(n):
            j = i + below(stream, n - i)
            order[i], order[j] = order[j], order[i]
            x = order[i]
            if not self.engine.future.holds_now(x):
                continue
            a = random_index(domains, x, stream)
            consistent = self.engine.consistency.test(x, a, a)
            shrunk = self._count(activity)
            if not domains.is_interval(x):
                slot = domains.slot(x, a)
                tries[slot] += 1
                self.of_value[slot] += (shrunk - self.of_value[slot]) / tries[slot]
            if not consistent:
                break
        while domains.depth:
            domains.pop()


@final
@cclass
class ChocoActivities(Activities):
    """Choco's dives take the variable that has been most active in the dive, and one that succeeds is the answer."""

    solution: Ints
    has_solution: bint

    @cfunc
    def started(self) -> void:
        self.solution = self.domains.arena.ints(self.domains.originals)
        Activities.started(self)
        for slot in range(self.domains.slots):
            self.of_value[slot] /= max(self.probes, 1)

    @cfunc
    def _most_active(self, stream: Words, activity: Doubles) -> Int:
        best: Int = -1
        tied: Int = 0
        highest: double = -1
        self.domains.pulse.spend(4 * self.domains.originals)
        for x in range(self.domains.originals):
            if not self.domains.fixed(x) and activity[x] / self.domains.size(x) >= highest:
                tied = 1 + tied * (activity[x] / self.domains.size(x) == highest)
                highest = activity[x] / self.domains.size(x)
                best = x if below(stream, tied) == 0 else best
        return best

    @cfunc
    def _dive(self, order: Ints, stream: Words, activity: Doubles, tries: Doubles) -> void:
        domains = self.domains
        consistent: bint = True
        x = self._most_active(stream, activity)
        while consistent and x >= 0:
            a = random_index(domains, x, stream)
            consistent = self.engine.consistency.test(x, a, a)
            shrunk = self._count(activity)
            if not domains.is_interval(x):
                self.of_value[domains.slot(x, a)] += shrunk
            x = self._most_active(stream, activity) if consistent else x
        if consistent:
            self.has_solution, self.most_probes = True, self.probes
            for x in range(domains.originals):
                self.solution[x] = domains.first(x)
        while domains.depth:
            domains.pop()


@final
@cclass
class MostActive(VariableOrder):
    activities: Activities

    def __init__(
        self, engine: Engine, gamma: double, delta: double, alpha: double, probes: Int, ties: str, choco: bint = False
    ) -> None:
        VariableOrder.__init__(self, engine)
        self.activities = engine.learner(ChocoActivities if choco else Activities, (gamma, delta, alpha, probes))
        self.random_ties |= ties == "random"

    @cfunc
    def score(self, x: Int) -> double:
        return self.activities.of_variable[x] / self.domains.size(x)


@final
@cclass
class LeastActiveValue(ValueOrder):
    activities: Activities

    def __init__(self, engine: Engine, gamma: double, delta: double, alpha: double, probes: Int) -> None:
        ValueOrder.__init__(self, engine)
        self.activities = engine.learner(Activities, (gamma, delta, alpha, probes))

    @cfunc
    def score(self, x: Int, a: Int) -> double:
        return -self.activities.of_value[self.domains.slot(x, a)]


@final
@cclass
class ChocoActiveValue(ValueOrder):
    """Choco's choice: any value from the least active one upwards, uniformly."""

    activities: ChocoActivities
    stream: Words

    def __init__(self, engine: Engine, gamma: double, delta: double, alpha: double, probes: Int) -> None:
        ValueOrder.__init__(self, engine)
        self.activities = engine.learner(ChocoActivities, (gamma, delta, alpha, probes))
        self.stream = engine.stream("values")

    @cfunc
    def _dived_to(self, x: Int) -> Int:
        """The value of x in the solution that a dive found, or -1."""
        found: bint = self.activities.has_solution and self.domains.has(x, self.activities.solution[x])
        return self.activities.solution[x] if found else -1

    @cfunc
    def score(self, x: Int, a: Int) -> double:
        return -self.activities.of_value[self.domains.slot(x, a)]

    @cfunc
    def select(self, x: Int) -> Int:
        if self._dived_to(x) >= 0:
            return self._dived_to(x)
        chosen = a = ValueOrder.select(self, x)
        seen: Int = 1
        while a != self.domains.last(x):
            a, seen = self.domains.next(x, a), seen + 1
            chosen = a if below(self.stream, seen) == 0 else chosen
        return chosen

    @cfunc
    def select_end(self, x: Int) -> Int:
        return max(self._dived_to(x), self.domains.first(x))
