"""Assumptions as the first decisions of a run that learns, and the core that is found when they clash."""

from collections.abc import Sequence

from cython import NULL, address, bint, cast, cclass, cfunc, declare, exceptval, final
from cython.cimports.csprun.engine.domains import Literal
from cython.cimports.csprun.engine.events import Cause
from cython.cimports.csprun.engine.heuristics.variable_order import VariableOrder
from cython.cimports.csprun.engine.learning.analysis import Analysis
from cython.cimports.csprun.engine.native import HUGE, Int, Ints, Words
from cython.cimports.csprun.engine.state import Engine

FEW_VALUES = declare(Int, 8)


class Settled(Exception):
    """Ends a run. The `core` has variables whose assumptions cannot all hold, or is empty if none was found."""

    def __init__(self, core: list[int]) -> None:
        self.core = core


@final
@cclass
class Assumptions(VariableOrder):
    """Each variable is assumed to keep the cheaper of the bounds that it has at the root."""

    otherwise: VariableOrder
    variables: Ints
    signs: Ints  # for each variable, 1 if the cost rises with it, -1 if it falls, and 0 if nothing is assumed of it
    tried: Ints  # for each variable, the index that it was last assumed to have, or -1
    count: Int
    passed: Int  # how many are known to hold
    scanned: Int  # how many of the log's changes are known to break none
    probe: Literal  # the only assumption, if its x is not -1
    goes_on: bint
    deadline = declare(Int, visibility="public")  # the work at which a run ends, conflict or no conflict

    def __init__(self, engine: Engine, otherwise: VariableOrder) -> None:
        VariableOrder.__init__(self, engine)
        self.otherwise, arena, n = otherwise, self.domains.arena, self.domains.count
        self.variables, self.signs, self.tried = arena.ints(n), arena.ints(n), arena.copy_of([-1] * n)

    def assume(self, variables: Sequence[int], signs: dict, goes_on: bint) -> None:
        """Call it at the root. Unless it `goes_on`, the run ends once they all hold."""
        k: Int
        for k in range(self.count):
            self.signs[self.variables[k]] = 0
        self.count, self.passed, self.scanned, self.probe.x, self.goes_on = len(variables), 0, 0, -1, goes_on
        for k, x in enumerate(variables):
            self.variables[k], self.signs[x] = x, 1 if signs[x] > 0 else -1
        self.domains.pulse.spend(2000 + 100 * self.count)

    def assume_near(self, x: Int, sign: Int, slack: Int) -> None:
        """Only that x is within so many values of that bound. If it is narrow, propagation alone tests that."""
        domains = self.domains
        self.assume((), {}, domains.size(x) > FEW_VALUES)
        slack, self.tried[x] = min(slack, (domains.last(x) - domains.first(x)) // 2), -1
        low, high = (
            Literal(x, 0, domains.first(x) + slack),
            Literal(x, domains.last(x) - slack, domains.capacity(x) - 1),
        )
        self.probe = low if sign > 0 else high

    @cfunc
    def chooses_helpers(self) -> bint:
        return True

    @cfunc
    @exceptval(check=False)
    def split_point(self, x: Int) -> Int:
        return self.otherwise.split_point(x)

    @cfunc
    def select(self, among: Words) -> Int:
        domains, x = self.domains, self.probe.x
        if domains.pulse.done() > self.deadline:
            raise Settled([])
        if x >= 0 and (domains.first(x) > self.probe.last or domains.last(x) < self.probe.first):
            raise Settled([x])
        if x >= 0 and (domains.first(x) < self.probe.first or domains.last(x) > self.probe.last):
            return self._propose(self.probe)
        if self.passed < self.count and (x := self._broken()) >= 0:
            raise Settled(self._core(x, self._cheapest(x)))
        k: Int
        for k in range(self.passed, self.count):
            x = self.variables[k]
            a = self._cheapest(x)
            domains.pulse.count(4)
            if 0 <= self.tried[x] != a and domains.size(x) > FEW_VALUES:  # its bound may go on rising by ones
                raise Settled([x])
            if not domains.fixed(x):
                domains.trail.set(address(self.passed), k)
                self.tried[x] = a
                return self._propose(Literal(x, a, a))
        if not self.goes_on:
            raise Settled([])
        domains.trail.set(address(self.passed), self.count)
        return self.otherwise.select(among)

    @cfunc
    def _cheapest(self, x: Int) -> Int:
        log = cast(Analysis, self.engine.analysis).log
        return log.root(x).first if self.signs[x] > 0 else log.root(x).last

    @cfunc
    def _broken(self) -> Int:
        """A variable that has lost its assumed value, or -1. The sooner that is seen, the smaller is the core."""
        log = cast(Analysis, self.engine.analysis).log
        first = max(self.scanned, log.start)
        self.domains.pulse.count(2 * (log.count - first))
        for i in range(first, log.count):
            x = log.changes[i].x
            if self.signs[x] and not self.domains.has(x, self._cheapest(x)):
                return x
        self.domains.trail.set(address(self.scanned), log.count)
        return -1

    @cfunc
    def _propose(self, literal: Literal) -> Int:
        self.engine.proposal, self.engine.proposed_at = literal, self.engine.nodes
        return literal.x

    @cfunc
    def _core(self, x: Int, a: Int) -> list:
        """x, and then the decisions that have removed its index a, from the latest back."""
        analysis: Analysis = self.engine.analysis
        log, premises, why, core = analysis.log, analysis.premises, analysis.why, [x]
        premises.clear()
        premises.count_from(HUGE)
        why.look_at(log.count)
        why.count, analysis.causes.last_asked = 0, -1
        why.lacks(x, self.domains.value(x, a))
        analysis._take_facts()
        for i in range(log.count - 1, log.start - 1, -1):
            while (premise := premises.made_by(i)) != NULL:
                premises.drop(premise)
                if log.changes[i].cause != Cause.DECISION:
                    analysis.causes.explain(i, premise.atom, True)
                    analysis._take_facts()
                elif log.changes[i].x != core[len(core) - 1]:
                    core.append(log.changes[i].x)
        self.domains.pulse.count(2 * (log.count - log.start))
        return core
