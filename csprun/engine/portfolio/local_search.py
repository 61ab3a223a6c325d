"""Local search as a strategy. It only suggests values: a run then checks them, or follows them."""

from collections.abc import Iterator
from functools import cached_property
from random import Random
from typing import TYPE_CHECKING

from csprun.config.strategies import StrategyConfig
from csprun.engine.components import Components
from csprun.engine.context import Context
from csprun.engine.heuristics.hints import Hints
from csprun.engine.portfolio.tree import TreeSearch
from csprun.engine.shared import Solution

if TYPE_CHECKING:
    from csprun.engine.local.landscape import Landscape
    from csprun.engine.local.walk import Walk

WALK = 1 / 3  # of the budget, that a turn takes
LEAST_HEAT, MOST_HEAT = 1 / 16, 2
RETURNS = 1 / 2  # of the turns, that begin at the best solution although the walk has found it
MOST_BUILDING = 4_000_000_000  # the work of the largest graph that is worth its memory


class LocalSearch(TreeSearch):
    """Its first turns build its graph. It then seeks a solution, and after that anneals from a random heat."""

    def __init__(self, components: Components, config: StrategyConfig) -> None:
        super().__init__(components, config)
        self.components = components
        self.shared = self.engine.incumbent.shared
        self.random = Random(f"{components.options.seed} {config.name}")
        self.hints = Hints(self.engine, components.value_order(self.val))
        self.brancher = components.brancher(config.var, self.hints)
        self.has_given_up = False
        self._built_in = 0  # work

    @staticmethod
    def applies(context: Context, config: StrategyConfig) -> bool:
        return not context.engine.enumerates

    def is_ready(self) -> bool:
        return not self.has_given_up

    def fitness(self) -> float:
        return 1.0

    @cached_property
    def _landscape(self) -> "Landscape":
        from csprun.engine.local.landscape import Landscape

        return Landscape(self.engine, self.network, self.components.structure.arrays)

    @cached_property
    def _building(self) -> Iterator[None]:
        return self._landscape.building()

    def turn(self, budget: int) -> None:
        work = int(WALK * budget)
        if (walk := self._landscape.walk) is None:
            self._build(work)
        elif best := self.shared.best:
            self._anneal(walk, best, work)
        else:
            self._seek_a_solution(walk, work)

    def _build(self, work: int) -> None:
        pulse = self.engine.pulse
        start = pulse.work
        try:
            has_ended = all(pulse.work < start + work for _ in self._building)
        except (OverflowError, RecursionError):  # its numbers have 64 bits
            has_ended = True
        self._built_in += pulse.work - start
        if self._landscape.walk is None and (has_ended or self._built_in > MOST_BUILDING):
            self.has_given_up = True
            del self._landscape, self._building

    def _seek_a_solution(self, walk: "Walk", work: int) -> None:
        """Values that violate fewer constraints than any before guide a run, which may repair them."""
        fewest = walk.fewest
        walk.run(work, 0)
        if walk.fewest and walk.fewest == fewest:
            return
        if self.search.start(self.brancher, self.resolver, self.cutoffs, work):
            self.hints.follow(dict(enumerate(self._landscape.best())))
        self.search.explore()

    def _anneal(self, walk: "Walk", best: Solution, work: int) -> None:
        if walk.fewest or walk.least != best.cost or self.random.random() < RETURNS:
            self._landscape.move_to(best.values)
        walk.run(work, LEAST_HEAT * (MOST_HEAT / LEAST_HEAT) ** self.random.random())
        if walk.fewest or walk.least >= best.cost:
            return
        if self.search.start(self.brancher, self.resolver, self.cutoffs, work):
            self.search.offer(self._landscape.best())
        else:
            self.search.explore()
