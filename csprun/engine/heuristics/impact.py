"""Impact-based search (Refalo 2004)."""

from cython import bint, cclass, cfunc, double, final, void
from cython.cimports.csprun.engine.heuristics.value_order import ValueOrder
from cython.cimports.csprun.engine.heuristics.variable_order import VariableOrder
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.events import Event, Observer
from cython.cimports.csprun.engine.kernel.native import Doubles, Int
from cython.cimports.csprun.engine.kernel.state import Engine
from cython.cimports.csprun.engine.kernel.weights import on_grid
from cython.cimports.libc.math import exp, log


@final
@cclass
class Impacts(Observer):
    """For each value, the share of the search space that assigning it removes."""

    engine: Engine
    domains: Domains
    alpha: double
    ranges: Int
    of_value: Doubles

    def __init__(self, engine: Engine, alpha: double, ranges: Int) -> None:
        self.engine, self.domains, self.alpha, self.ranges = engine, engine.domains, alpha, ranges
        self.of_value = self.domains.arena.doubles(self.domains.slots)
        engine.events.listen(self, Event.STARTED)
        engine.events.listen(self, Event.ASSIGNED)

    @cfunc
    def _share_left(self) -> double:
        """P after this level's propagation, over P before. On the grid, the order of the terms is immaterial."""
        logarithm: double = 0
        for k in range(self.domains.list_shrunk()):
            y = self.domains.shrunk[k]
            logarithm += on_grid(log(self.domains.size(y))) - on_grid(log(self.domains.shrunk_from[y]))
        return exp(logarithm)

    @cfunc
    def started(self) -> void:
        """Try every value; in a large domain, `ranges` groups of values, whose members share the result."""
        domains = self.domains
        for x in range(domains.originals):
            group = (domains.size(x) + self.ranges - 1) // self.ranges
            first = -1 if domains.is_interval(x) else domains.first(x)
            while first >= 0:
                last, members = first, 1
                while members < group and last != domains.last(x):
                    last, members = domains.next(x, last), members + 1
                impact = 1 - self._share_left() / members if self.engine.consistency.test(x, first, last) else 1.0
                domains.pop()
                for a in range(first, last + 1):
                    self.of_value[domains.slot(x, a)] = impact
                first = domains.next(x, last)

    @cfunc
    def assigned(self, x: Int, a: Int, consistent: bint) -> void:
        if not self.domains.is_interval(x):
            slot, impact = self.domains.slot(x, a), 1 - self._share_left() if consistent else 1.0
            self.of_value[slot] = ((self.alpha - 1) * self.of_value[slot] + impact) / self.alpha


@final
@cclass
class GreatestImpact(VariableOrder):
    """The least Σ (1 - impact) over the current values."""

    impacts: Impacts

    def __init__(self, engine: Engine, alpha: double, ranges: Int, ties: str) -> None:
        VariableOrder.__init__(self, engine)
        self.impacts = engine.learner(Impacts, (alpha, ranges))
        self.random_ties |= ties == "random"

    @cfunc
    def score(self, x: Int) -> double:
        if self.domains.is_interval(x):
            return -self.domains.size(x)
        self.domains.pulse.spend(self.domains.size(x))
        total: double = 0
        a = self.domains.first(x)
        while a >= 0:
            total += 1 - self.impacts.of_value[self.domains.slot(x, a)]
            a = self.domains.next(x, a)
        return -total


@final
@cclass
class LeastImpactValue(ValueOrder):
    impacts: Impacts

    def __init__(self, engine: Engine, alpha: double, ranges: Int) -> None:
        ValueOrder.__init__(self, engine)
        self.impacts = engine.learner(Impacts, (alpha, ranges))

    @cfunc
    def score(self, x: Int, a: Int) -> double:
        return -self.impacts.of_value[self.domains.slot(x, a)]
