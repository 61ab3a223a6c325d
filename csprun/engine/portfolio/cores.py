"""Core-guided search (Gange, Berg, Demirović and Stuckey 2020), which raises the lower bound of a sum.

It assumes that each term is at its least. A *core* is some terms that cannot all be. Their sum becomes a new variable,
which takes their common weight. The cores only suggest those variables: clause learning proves every bound.
"""

from collections.abc import Iterator
from itertools import repeat

from csprun.config.strategies import StrategyConfig
from csprun.engine.components import Components
from csprun.engine.context import Context
from csprun.engine.portfolio.tree import TreeSearch

TRIMMINGS, SHORT_RUN = 3, 20  # the most of one core; the conflicts of a run that trims a core or raises one bound
TURN = 1 / 8  # of the budget, that a turn takes


class CoreGuided(TreeSearch):
    def __init__(self, components: Components, config: StrategyConfig) -> None:
        super().__init__(components, config)
        assert components.reformulation
        self.objective = components.reformulation
        self.unproved: list[int] = []  # the variables whose own bounds are yet to be raised
        self._deadline = 0  # the work at which the runs of the step in hand end

    @staticmethod
    def applies(context: Context, config: StrategyConfig) -> bool:
        return context.plan.cost_sum is not None and config.learns

    def turn(self, budget: int) -> None:
        pulse = self.engine.pulse
        start, solutions = pulse.work, self.engine.solutions
        while not self.search.finished and self.engine.solutions == solutions and pulse.work < start + TURN * budget:
            self._deadline = pulse.work + budget // 2
            self._step(budget)

    def fitness(self) -> float:
        return 1.0

    def _step(self, budget: int) -> None:
        """Disjoint cores are gathered until no more comes easily. Only then do their sums become terms."""
        objective = self.objective
        if self.unproved:
            self._exhaust(self.unproved.pop(), budget)
            return
        terms = objective.heaviest_first()
        core = self._run(terms, self.cutoffs, budget, goes_on=not objective.has_cores)
        if len(core) == 1:
            self.unproved = core
        elif core and objective.has_room and not objective.is_outsized(core):
            self._relax(core, budget)
        elif objective.has_cores:
            if self._start(repeat(1), budget):
                self.unproved = objective.extend(self.engine, self.search)
            self.search.assumptions.decide_bounds((), {}, False, self._deadline)
            self._explore()
        elif core:
            self._run([], self.cutoffs, budget, goes_on=True)

    def _relax(self, core: list[int], budget: int) -> None:
        """In the reverse order, fewer of its assumptions may clash."""
        for _ in range(TRIMMINGS):
            size = len(core)
            core = self._run(core, repeat(SHORT_RUN), budget) or core
            if len(core) in (1, size):
                break
        if len(core) > 1:
            self.objective.relax(core)
        else:
            self.unproved = core

    def _exhaust(self, x: int, budget: int) -> None:
        """Raise its bound by doubling steps and then by halving ones, as far as short runs can."""
        step, doubling = 1, True
        while step and not self.search.finished:
            if self._start(repeat(SHORT_RUN), budget):
                self.search.assumptions.decide_near(x, self.objective.signs[x], step - 1, True, self._deadline)
            refuted = self._explore()
            doubling = doubling and bool(refuted)
            step = 2 * step if doubling else step // 2

    def _run(self, terms: list[int], cutoffs: Iterator[int], budget: int, goes_on: bool = False) -> list[int]:
        self._start(cutoffs, budget)
        self.search.assumptions.decide_bounds(terms, self.objective.signs, goes_on, self._deadline)
        return self._explore()

    def _start(self, cutoffs: Iterator[int], budget: int) -> bool:
        return self.search.start(self.brancher, self.resolver, cutoffs, budget)

    def _explore(self) -> list[int]:
        """Return the core, if one is found."""
        self.search.explore()
        return list(self.search.assumptions.core)
