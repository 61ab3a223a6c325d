"""The modeller's own strategy, from MiniZinc's search annotations."""

from collections.abc import Sequence

from cython import bint, cclass, cfunc, double, final
from cython.cimports.csprun.engine.heuristics.annotation import Choice
from cython.cimports.csprun.engine.heuristics.splitting import Splitting
from cython.cimports.csprun.engine.heuristics.value_order import ValueOrder, random_index
from cython.cimports.csprun.engine.heuristics.variable_order import VariableOrder
from cython.cimports.csprun.engine.kernel.domains import Literal
from cython.cimports.csprun.engine.kernel.native import Int, Ints, Words, absolute
from cython.cimports.csprun.engine.kernel.state import Engine
from cython.cimports.libc.math import INFINITY

from csprun.engine.heuristics.classic import SmallestDomain
from csprun.model.network import Phase


@final
@cclass
class Annotated(VariableOrder):
    """The first phase that has a future variable chooses. After the last, the smallest domain goes first."""

    phases: list
    listed: Ints  # the phases' variables, end to end
    passed: Ints  # how many of those are known to be past
    otherwise: VariableOrder

    def __init__(self, engine: Engine, strategy: Sequence[Phase]) -> None:
        VariableOrder.__init__(self, engine)
        self.otherwise, self.phases = SmallestDomain(engine), []
        self.listed = self.domains.arena.copy_of([x.index for phase in strategy for x in phase.variables])
        self.passed, end = self.domains.arena.ints(1), 0
        for phase in strategy:
            end += len(phase.variables)
            self.phases.append((end, Choice[phase.variable_choice.upper()]))
            if phase.variable_choice == "dom_w_deg":
                self.weights = engine.learnt_weights()

    @cfunc
    def score(self, x: Int) -> double:
        return self.otherwise.score(x)

    @cfunc
    def _merit(self, choice: Choice, x: Int) -> double:
        domains = self.domains
        if choice == Choice.FIRST_FAIL:
            return -domains.size(x)
        if choice == Choice.SMALLEST:
            return -domains.min(x)
        if choice == Choice.LARGEST:
            return domains.max(x)
        if choice == Choice.ANTI_FIRST_FAIL:
            return domains.size(x)
        if choice == Choice.OCCURRENCE:
            return self.engine.graph.degree(x)
        if choice == Choice.MOST_CONSTRAINED:
            return self.engine.graph.degree(x) - domains.size(x) * (self.engine.graph.constraints + 1.0)
        if choice == Choice.MAX_REGRET:
            return 0 if domains.fixed(x) else domains.value(x, domains.next(x, domains.first(x))) - domains.min(x)
        return self.weights.degree(x) / domains.size(x)

    @cfunc
    def select(self, among: Words) -> Int:
        self.prepare()
        end: Int
        choice: Choice
        first = self.passed[0]
        for end, choice in self.phases:
            while first < end and not self.future.has(self.listed[first]):
                first += 1
            if first < end:
                self.domains.trail.set(self.passed, first)
                return self.listed[first] if choice == Choice.INPUT_ORDER else self._best(first, end, choice)
        return self.otherwise.select(among)

    @cfunc
    def _best(self, first: Int, end: Int, choice: Choice) -> Int:
        best = self.listed[first]
        highest: double = -INFINITY
        self.domains.pulse.spend(6 * (end - first))
        for k in range(first, end):
            merit = self.sign * self._merit(choice, self.listed[k]) if self.future.has(self.listed[k]) else -INFINITY
            if merit > highest:
                best, highest = self.listed[k], merit
        return best


def _value_choices(count: int, strategy: Sequence[Phase]) -> list[str]:
    """A variable's first phase counts."""
    choices = ["indomain_min"] * count
    for phase in reversed(strategy):
        for x in phase.variables:
            choices[x.index] = phase.value_choice
    return choices


@final
@cclass
class AnnotatedValue(ValueOrder):
    choices: list
    stream: Words

    def __init__(self, engine: Engine, strategy: Sequence[Phase]) -> None:
        ValueOrder.__init__(self, engine)
        self.choices, self.stream = _value_choices(self.domains.originals, strategy), engine.stream("values")

    @cfunc
    def select(self, x: Int) -> Int:
        domains = self.domains
        choice: str = self.choices[x]
        if choice == "indomain_random":
            return random_index(domains, x, self.stream)
        best = a = domains.first(x)
        if choice == "indomain_median":
            for _ in range((domains.size(x) - 1) // 2):
                a = domains.next(x, a)
            return a
        if choice != "indomain_middle":
            return self.select_end(x)
        ends = domains.min(x) + domains.max(x)
        while a >= 0:
            best = a if absolute(2 * domains.value(x, a) - ends) < absolute(2 * domains.value(x, best) - ends) else best
            a = domains.next(x, a)
        return best

    @cfunc
    def select_end(self, x: Int) -> Int:
        upper: bint = self.choices[x] in ("indomain_max", "indomain_reverse_split", "outdomain_min")
        return self.domains.last(x) if upper else self.domains.first(x)


@final
@cclass
class AnnotatedSplitting(Splitting):
    """For the value choices that are no assignment."""

    choices: list

    def __init__(self, engine: Engine, strategy: Sequence[Phase]) -> None:
        Splitting.__init__(self, engine)
        self.choices = _value_choices(self.domains.originals, strategy)

    @cfunc
    def first_part(self, x: Int, a: Int) -> Literal:
        choice: str = self.choices[x]
        if choice == "outdomain_min":
            return self.part(x, self.domains.min(x), True)
        if choice == "outdomain_max":
            return self.part(x, self.domains.max(x) - 1, False)
        halves: bint = choice in ("indomain_split", "indomain_reverse_split", "indomain_interval")
        return Splitting.first_part(self, x, a) if halves else Literal(x, a, a)
