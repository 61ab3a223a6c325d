"""A plugin's outright choices: of a variable, a value, a split or a restart. Each is checked before it is followed."""

import operator
from numbers import Real
from typing import Any

from cython import bint, ccall, cclass, cfunc, final, void
from cython.cimports.csprun.engine.heuristics.splitting import Splitting
from cython.cimports.csprun.engine.heuristics.value_order import ValueOrder
from cython.cimports.csprun.engine.heuristics.variable_order import VariableOrder
from cython.cimports.csprun.engine.kernel.domains import Literal
from cython.cimports.csprun.engine.kernel.native import HUGE, Int, Ints, Words
from cython.cimports.csprun.engine.plugins.calling import Method, Plugin
from cython.cimports.csprun.engine.plugins.fixings import report_fixings
from cython.cimports.csprun.engine.plugins.reading import Phase, Reading

from csprun.engine.heuristics.restarts import NEVER


@cfunc
def _integer(answer: Any) -> Int:
    """-HUGE, which is in no range, for what is none."""
    try:
        return operator.index(answer)
    except (TypeError, OverflowError):
        return -HUGE


@ccall
def fault_in_decision(state: Reading, decision: tuple) -> str:
    """Of (x, value) or (x, low, high), where x is a future variable. It is empty if there is none."""
    domains, x = state.domains, _integer(decision[0])
    low, high = _integer(decision[1]), _integer(decision[len(decision) - 1])
    if low == high:
        return "" if domains.contains(x, low) else f"but that value is not in the domain of variable {x}"
    lower: bint = -HUGE != low <= domains.min(x) <= high < domains.max(x)
    if lower or domains.min(x) < low <= domains.max(x) <= high:
        return ""
    return f"but a split must hold one end of the domain, {domains.min(x)} or {domains.max(x)}, and not the other"


@final
@cclass
class UserVariables(VariableOrder):
    """Its choice goes before a file's decision variables."""

    method: Method
    otherwise: VariableOrder
    splitting: Splitting
    declined_at: Int

    def __init__(self, plugin: Plugin, otherwise: VariableOrder | None) -> None:
        VariableOrder.__init__(self, plugin.state.engine)
        self.method, self.otherwise, self.declined_at = Method(plugin, "choose_variable"), otherwise, -1
        self.splitting = Splitting(self.engine)

    @ccall
    def reverse(self) -> void:
        raise self.method.fault("chooses outright, so there is no anti- of it")

    @cfunc
    def _chosen(self) -> Int:
        report_fixings(self.method.state)
        answer, self.engine.proposed_at = self.method.call(Phase.TRYING, 0, 0, 0), -1
        if answer is None and self.otherwise is not None:
            return -1
        whole: bint = isinstance(answer, tuple) and len(answer) in (2, 3)
        x = _integer(answer[0] if whole else answer)
        if not (0 <= x < self.domains.originals and self.future.has(x)):
            hint = "; to leave the choice to another order, set fall_back_on" if answer is None else ""
            raise self.method.fault(f"returned {answer!r}, which is not a future variable{hint}")
        if whole:
            if fault := fault_in_decision(self.method.state, answer):
                raise self.method.fault(f"returned {answer!r}, {fault}")
            self.engine.proposal = self._literal(x, _integer(answer[1]), _integer(answer[len(answer) - 1]))
            self.engine.proposed_at = self.engine.nodes
        return x

    @cfunc
    def _literal(self, x: Int, low: Int, high: Int) -> Literal:
        """A wide variable can lose only its ends, so an inner value stands for all from there on."""
        domains = self.domains
        if low == high and (not domains.is_interval(x) or not domains.min(x) < low < domains.max(x)):
            return Literal(x, domains.index(x, low), domains.index(x, low))
        upper: bint = low > domains.min(x)
        return self.splitting.part(x, low - 1 if upper else high, upper)

    @cfunc
    def select(self, among: Words) -> Int:
        x = -1 if self.declined_at == self.engine.nodes else self._chosen()
        x = x if x >= 0 else self.otherwise.select(among)
        self.declined_at = self.engine.nodes if x < 0 else -1  # the search asks again, among all the variables
        return x

    @cfunc
    def equals(self, chosen: Ints) -> Int:
        chosen[0] = self._chosen()
        return 1 if chosen[0] >= 0 else self.otherwise.equals(chosen)


@final
@cclass
class UserValues(ValueOrder):
    method: Method
    otherwise: ValueOrder

    def __init__(self, plugin: Plugin, otherwise: ValueOrder | None) -> None:
        ValueOrder.__init__(self, plugin.state.engine)
        self.method, self.otherwise = Method(plugin, "choose"), otherwise

    @cfunc
    def select(self, x: Int) -> Int:
        answer = self.method.call(Phase.TRYING, x, 0, 0)
        if answer is None and self.otherwise is not None:
            return self.otherwise.select(x)
        a = self.domains.index(x, _integer(answer))
        if a < 0:
            raise self.method.fault(f"returned {answer!r}, which is not in the domain of variable {x}")
        return a

    @cfunc
    def select_end(self, x: Int) -> Int:
        return self.domains.first(x) if self.otherwise is None else self.otherwise.select_end(x)


@final
@cclass
class UserSplitting(Splitting):
    method: Method

    def __init__(self, plugin: Plugin) -> None:
        Splitting.__init__(self, plugin.state.engine)
        self.method = Method(plugin, "split")

    @cfunc
    def first_part(self, x: Int, a: Int) -> Literal:
        answer, domains = self.method.call(Phase.TRYING, x, 0, 0), self.domains
        if answer is None:
            return Literal(x, a, a)
        threshold = _integer(answer)
        if not domains.min(x) <= threshold < domains.max(x):
            ends = f"{domains.min(x)} to {domains.max(x)}"
            raise self.method.fault(f"returned {answer!r}, which does not split variable {x}, from {ends}")
        return self.part(x, threshold, domains.value(x, a) > threshold)


@final
@cclass
class UserPolicy:
    """Yields the cutoffs."""

    length: Method
    consent: Method
    runs: Int

    def __init__(self, plugin: Plugin, asks: bint) -> None:
        self.length, self.consent, self.runs = (
            Method(plugin, "cutoff"),
            Method(plugin, "should_restart") if asks else None,
            0,
        )

    def __iter__(self) -> "UserPolicy":
        return self

    def __next__(self) -> int:
        answer, self.runs = self.length.call(Phase.READING, self.runs, 0, 0), self.runs + 1
        number: bint = isinstance(answer, Real)
        if answer is not None and not (number and answer >= 1):
            raise self.length.fault(f"returned {answer!r}, which is neither None nor a number from 1 up")
        return NEVER if answer is None else int(min(answer, NEVER))

    def agrees(self) -> bool:
        return self.consent is None or self.consent.truth(self.consent.call(Phase.READING, 0, 0, 0))
