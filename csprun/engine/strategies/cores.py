"""Core-guided search (Gange, Berg, Demirović and Stuckey 2020), which raises the lower bound of a sum.

It assumes that each term is at its least. A *core* is some terms that cannot all be. Their sum becomes a new variable,
which takes their common weight. The cores only suggest those variables: clause learning proves every bound.
"""

from collections.abc import Generator, Iterator
from itertools import repeat

from csprun.config.strategies import StrategyConfig
from csprun.engine.components import Components
from csprun.engine.search.assumptions import Assumptions, Settled
from csprun.engine.strategies.reformulation import Reformulation
from csprun.engine.strategies.tree import TreeSearch
from csprun.engine.translate.builder import Plan

TRIMMINGS, SHORT_RUN = 3, 20  # the most of one core; the conflicts of a run that trims a core or raises one bound
TURN, MEMORY = 1 / 8, 0.4  # of the budget, that a turn takes; of the earlier turns, in the merit
Run = Generator[None, None, list[int]]  # it returns the core, if one is found


class CoreGuided(TreeSearch):
    """Its merit goes by the share of the gap that its bound would close in as much work again as has been done."""

    def __init__(self, components: Components, config: StrategyConfig) -> None:
        super().__init__(components, config)
        self.objective: Reformulation = components.prepared[type(self)]
        order = components.variable_order(config.var)
        self.assumptions = Assumptions(self.engine, order)
        self.brancher = components.brancher(self.assumptions, self.val)
        self.unproved: list[int] = []  # the variables whose own bounds are yet to be raised
        self._gain = self._work = 0.0

    @staticmethod
    def prepare(plan: Plan) -> Reformulation | None:
        return Reformulation.of(plan)

    @staticmethod
    def applies(components: Components) -> bool:
        return components.prepared.get(CoreGuided) is not None and components.options.learns

    def turn(self, budget: int) -> Iterator[None]:
        incumbent, pulse = self.engine.incumbent, self.engine.pulse
        start, bound, solutions = pulse.work, incumbent.proved, self.engine.solutions
        while not self.search.finished and self.engine.solutions == solutions and pulse.work < start + TURN * budget:
            self.assumptions.deadline = pulse.work + budget // 2
            yield from self._step(budget)
        self._gain = MEMORY * self._gain + abs(incumbent.proved - bound)
        self._work = MEMORY * self._work + pulse.work - start
        gap = abs(incumbent.objective - incumbent.proved) + 1 if incumbent.found else None
        self.merit = min(self._gain / self._work * pulse.work / gap, 1) ** 2 if gap else 1 / 8

    def _step(self, budget: int) -> Iterator[None]:
        """Disjoint cores are gathered until no more comes easily. Only then do their sums become terms."""
        objective = self.objective
        if self.unproved:
            yield from self._exhaust(self.unproved.pop(), budget)
            return
        terms = objective.heaviest_first()
        core = yield from self._run(terms, self.cutoffs, budget, goes_on=not objective.has_cores)
        if len(core) == 1:
            self.unproved = core
        elif core and objective.has_room and not objective.is_outsized(core):
            yield from self._relax(core, budget)
        elif objective.has_cores:
            if self._start(repeat(1), budget):
                self.unproved = objective.extend(self.engine, self.search)
            self.assumptions.assume((), {}, False)
            yield from self._explore()
        elif core:
            yield from self._run([], self.cutoffs, budget, goes_on=True)

    def _relax(self, core: list[int], budget: int) -> Iterator[None]:
        """In the reverse order, fewer of its assumptions may clash."""
        for _ in range(TRIMMINGS):
            size, core = len(core), (yield from self._run(core, repeat(SHORT_RUN), budget)) or core
            if len(core) in (1, size):
                break
        if len(core) > 1:
            self.objective.relax(core)
        else:
            self.unproved = core

    def _exhaust(self, x: int, budget: int) -> Iterator[None]:
        """Raise its bound by doubling steps and then by halving ones, as far as short runs can."""
        step, doubling = 1, True
        while step and not self.search.finished:
            if self._start(repeat(SHORT_RUN), budget):
                self.assumptions.assume_near(x, self.objective.signs[x], step - 1)
            refuted = yield from self._explore()
            doubling = doubling and bool(refuted)
            step = 2 * step if doubling else step // 2

    def _run(self, terms: list[int], cutoffs: Iterator[int], budget: int, goes_on: bool = False) -> Run:
        self._start(cutoffs, budget)
        self.assumptions.assume(terms, self.objective.signs, goes_on)
        return (yield from self._explore())

    def _start(self, cutoffs: Iterator[int], budget: int) -> bool:
        return not self.search.finished and self.search.start(self.brancher, self.resolver, cutoffs, budget)

    def _explore(self) -> Run:
        try:
            yield from self.search.explore()
        except Settled as settled:
            return settled.core
        return []
