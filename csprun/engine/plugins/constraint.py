"""One constraint of a plugin's propagator."""

from collections.abc import Collection, Sequence
from operator import index
from random import Random
from typing import Any

from cython import address, bint, cast, cclass, cfunc, final, pointer, sizeof, void
from cython.cimports.csprun.engine.kernel.domains import State
from cython.cimports.csprun.engine.kernel.native import HUGE, Int, Ints, Pointer, popcount, span
from cython.cimports.csprun.engine.kernel.propagator import Cost, Propagator
from cython.cimports.csprun.engine.kernel.reason import Reason
from cython.cimports.csprun.engine.plugins.calling import Method, Plugin
from cython.cimports.csprun.engine.plugins.reading import Phase, Reading
from cython.cimports.libc.string import memset

from csprun.engine.plugins.reading import WipeOut
from csprun.plugins.api import ENTAILED

AUDITS = 200  # of the first tuples that are lost, which `satisfied` is asked about


@final
@cclass
class Rule:
    """What the constraints of one plugin share."""

    filtering: Method
    meaning: Method
    explaining: Method
    audits: Int
    entailment_audits: Int
    explanation_audits: Int
    earlier: pointer[State]  # the domains that an explanation is shown; empty outside its scope

    def __init__(self, plugin: Plugin, overridden: Collection[str]) -> None:
        self.filtering = Method(plugin, "propagate") if "propagate" in overridden else None
        self.explaining = Method(plugin, "explain_failure") if "explain_failure" in overridden else None
        domains, self.explanation_audits = plugin.state.domains, AUDITS
        self.earlier = cast(pointer(State), domains.arena.raw(domains.originals * sizeof(State)))
        self.meaning, self.audits, self.entailment_audits = Method(plugin, "satisfied"), AUDITS, AUDITS


@final
@cclass
class UserConstraint(Propagator):
    """Whatever `propagate` does, a fixed scope stands or falls by `satisfied`."""

    state: Reading
    rule: Rule
    variables: tuple
    told: Int  # the clock at its latest call on this branch
    changed: Ints
    lows: Ints  # the bounds before a call that is audited
    highs: Ints

    def __init__(self, state: Reading, rule: Rule, scope: tuple) -> None:
        self.watch(state.domains, scope, Cost.COSTLY)
        self.state, self.rule, self.variables = state, rule, scope
        self.told, self.changed = -1, self.domains.arena.ints(self.arity)
        self.lows, self.highs = self.domains.arena.ints(self.arity), self.domains.arena.ints(self.arity)

    @cfunc
    def _satisfied(self, values: tuple) -> bint:
        scope, given = cast(Int, cast(Pointer, self.variables)), cast(Int, cast(Pointer, values))
        return self.rule.meaning.truth(self.rule.meaning.call(Phase.READING, scope, given, 0))

    @cfunc
    def _ends(self, upper: bint) -> tuple:
        return tuple([self.domains.max(x) if upper else self.domains.min(x) for x in self.variables])

    @cfunc
    def propagate(self, y: Int) -> bint:
        if self._is_fixed():
            return self._satisfied(self._ends(False)) and self.settle()
        if self.rule.filtering is None:
            return self.settle()
        if self.rule.audits == 0:
            return self._filter()
        for i in range(self.arity):
            self.lows[i], self.highs[i] = self.domains.min(self.scope[i]), self.domains.max(self.scope[i])
        consistent = self._filter()
        risen: bint = not consistent
        fallen: bint = risen
        for i in range(self.arity):
            risen |= self.lows[i] != self.domains.min(self.scope[i])
            fallen |= self.highs[i] != self.domains.max(self.scope[i])
        if risen:
            self._audit(self.lows)
        if fallen:
            self._audit(self.highs)
        return consistent

    @cfunc
    def _is_fixed(self) -> bint:
        for i in range(self.arity):
            if not self.domains.fixed(self.scope[i]):
                return False
        return True

    @cfunc
    def _filter(self) -> bint:
        state, method = self.state, self.rule.filtering
        state.constraint, state.wiped = self.constraint, False
        for i in range(self.arity):
            state.in_scope[self.scope[i]] = self.constraint + 1
            self.changed[i] = self.domains.layout[self.scope[i]].changed_at > self.told
        state.changed_before = self.changed
        self.domains.trail.set(address(self.told), self.domains.clock)
        try:
            answer = method.call(Phase.NARROWING, cast(Int, cast(Pointer, self.variables)), 0, 0)
        except WipeOut:
            return False
        if state.wiped or answer is not ENTAILED:
            return not state.wiped and (answer is None or method.truth(answer))
        if self.rule.entailment_audits:
            self._audit_entailment()
        return self.retire()

    @cfunc
    def _audit_entailment(self) -> void:
        self.rule.entailment_audits -= 1
        for corner in self._ends(False), self._ends(True):
            if not self._satisfied(corner):
                shown = dict(zip(self.variables[:20], corner))
                raise self.rule.filtering.fault(f"returned ENTAILED, but `satisfied` rejects {shown}")

    @cfunc
    def _audit(self, values: Ints) -> void:
        lost = tuple([values[i] for i in range(self.arity)])
        self.rule.audits = max(self.rule.audits - 1, 0)
        if self._satisfied(lost):
            shown = dict(zip(self.variables[:20], lost))
            raise self.rule.filtering.fault(f"removed a solution of its constraint: `satisfied` accepts {shown}")

    @cfunc
    def explain(self, why: Reason) -> bint:
        if self.rule.explaining is None:
            return False
        facts = self._ask_why(why)
        if facts is None:
            return False
        if not isinstance(facts, list | tuple):
            raise self.rule.explaining.fault(f"returned {facts!r}, which is neither None nor a list of facts")
        for fact in facts:
            self._state(why, fact)
        if self.rule.explanation_audits:
            self._audit_explanation(why, facts)
        return True

    @cfunc
    def _ask_why(self, why: Reason) -> object:
        state, earlier = self.state, self.rule.earlier
        for i in range(self.arity):
            x = self.scope[i]
            state.in_scope[x], earlier[x] = self.constraint + 1, why.state(x)[0]
            if x == why.subject:
                earlier[x].size, earlier[x].assigned = _size_of_subject(why), False
        state.why, state.shown, state.bridge.domains = why, earlier, cast(Ints, earlier)
        try:
            return self.rule.explaining.call(Phase.READING, cast(Int, cast(Pointer, self.variables)), 0, 0)
        finally:
            state.why, state.shown, state.bridge.domains = None, self.domains.now, cast(Ints, self.domains.now)
            for i in range(self.arity):
                memset(earlier + self.scope[i], 0, sizeof(State))

    @cfunc
    def _state(self, why: Reason, fact: Any) -> void:
        """A variable stands for its whole domain, and (x, low, high) for its bounds, of which one may be None."""
        try:
            x, low, high = (fact, None, None) if isinstance(fact, int) else fact
            holds = 0 <= index(x) < self.domains.originals and self.state.in_scope[x] == self.constraint + 1
            holds = holds and (low is None or index(low) <= why.min(x)) and (high is None or why.max(x) <= index(high))
        except (TypeError, ValueError):
            holds = False
        if not holds:
            raise self.rule.explaining.fault(f"returned {fact!r}, which is no true fact about a variable of its scope")
        if isinstance(fact, int):
            why.as_it_is(x)
        if low is not None:
            why.at_least(x, max(low, -HUGE))
        if high is not None:
            why.at_most(x, min(high, HUGE))

    @cfunc
    def _audit_explanation(self, why: Reason, facts: Sequence) -> void:
        """No tuple within the facts may satisfy the constraint. Some corners of them are tried."""
        self.rule.explanation_audits -= 1
        ends = {x: [why.log.root(x).min, why.log.root(x).max] for x in self.variables}
        for fact in facts:
            x, low, high = (fact, why.min(fact), why.max(fact)) if isinstance(fact, int) else fact
            ends[x] = [
                ends[x][0] if low is None else max(low, ends[x][0]),
                ends[x][1] if high is None else min(high, ends[x][1]),
            ]
        draw = Random(self.rule.explanation_audits)
        for chance in 0, 0.5, 0.5, 1:
            corner = tuple([ends[x][draw.random() < chance] for x in self.variables])
            if self._satisfied(corner):
                shown = dict(zip(self.variables[:20], corner))
                raise self.rule.explaining.fault(f"gave facts that rule nothing out: `satisfied` accepts {shown}")

    def accepts(self, values: Sequence[int]) -> bool:
        """Always by the interpreter."""
        given = tuple(values)
        scope, meaning = cast(Int, cast(Pointer, self.variables)), self.rule.meaning
        return meaning.truth(meaning.interpret(Phase.READING, scope, cast(Int, cast(Pointer, given)), 0))

    def verify(self, solution: Sequence[int]) -> None:
        if not self.accepts([solution[x] for x in self.variables]):
            raise self.rule.meaning.fault("rejects a solution that it accepted during the search")


@cfunc
def _size_of_subject(why: Reason) -> Int:
    x, first, last = why.subject, why.supposed.first, why.supposed.last
    if why.domains.is_interval(x):
        return last - first + 1
    return sum([popcount(why.word(x, w) & span(first, last, w)) for w in range(first >> 6, (last >> 6) + 1)])
