"""The runs of large neighbourhood search: on the run's engine, or on one of their own."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import repeat
from random import Random
from typing import NamedTuple

from csprun.engine.components import Components
from csprun.engine.heuristics.restarts import NEVER
from csprun.engine.neighbourhoods.selection import Selection
from csprun.engine.portfolio.pool import Pool
from csprun.engine.search.brancher import Brancher
from csprun.engine.search.resolver import Resolver
from csprun.engine.shared import Solution

FEW = 8  # variables, for an array to be worth neighbourhoods of its own
MOST_SCOPES = 3
TRIES = 3  # to find a variable that can leave its value


class Completion(NamedTuple):
    """A way to search a neighbourhood."""

    brancher: Brancher
    resolver: Resolver


class NeighbourhoodRuns:
    """The neighbourhoods lie around the engine's incumbent. Its root admits only better solutions."""

    admits_equals = False

    def __init__(self, components: Components, completions: list[Completion]) -> None:
        self.engine = components.engine
        self.search = components.search
        self.completions = completions

    @contextmanager
    def turn(self) -> Iterator[None]:
        yield

    def start(self, completion: Completion, cutoff: int = NEVER, budget: int = NEVER) -> bool:
        """Return False if the question is settled."""
        if not self.search.start(*completion, repeat(cutoff), budget):
            self.search.explore()
            self.search.rewind()
        return not self.search.finished

    def decisions(self, arrays: list[list[int]]) -> list[list[int]]:
        """The arrays that those before them do not determine: all together, and the first few apart."""
        independent = []
        for array in arrays if self.start(self.completions[0]) else ():
            if len(self.engine.domains.unfixed(array)) > len(array) // 10:
                independent.append(array)
            self.search.assumptions.keep(array)
        together = [x for array in independent or arrays for x in array]
        apart = [array for array in independent if FEW <= len(array) <= 0.9 * len(together)]
        return [together, *apart][:MOST_SCOPES] if together else []

    def improve(self, selection: Selection, most_refusals: int) -> bool:
        """Seek better solutions in the neighbourhood. Return whether it is exhausted."""
        if self.confine(selection, most_refusals) is None:
            return True
        self.search.explore()
        return self.search.exhausted

    def confine(self, selection: Selection, most_refusals: int = 0) -> list[int] | None:
        """Return the ranked variables that stay free, or None if that has failed.

        They keep their values in batches. One that fails is halved, down to a variable, which is then *refused*.
        """
        free, size, orders = selection
        if not (self.search.assume_orders(orders) if orders else self.search.assume(())):
            return None
        batch, refusals = len(free), 0
        while len(free) > size:
            batch = max(min(batch, (len(free) - size) // 2 if size else len(free)), 1)
            self.engine.pulse.charge(2000 + 30 * len(free))
            if self.search.assumptions.keep(free[-batch:]):
                free = self.engine.domains.unfixed(free[:-batch])
                batch *= 2
            elif refusals == most_refusals:
                return free if refusals else None
            elif batch == 1:
                free = free[:-1]
                refusals += 1
            else:
                batch //= 2
        return free


class TwinRuns(NeighbourhoodRuns):
    """On a second engine, whose root knows of no solution. So it can move to one that is just as good as the best.

    It has its own heuristics, and what they learn in neighbourhoods does not disturb the other strategies.
    """

    admits_equals = True

    def __init__(self, components: Components, random: Random) -> None:
        self.home = components.engine
        self.pool = Pool(self.home.incumbent.shared, random)
        self.random = random
        with components.twin(self.pool) as twin:
            super().__init__(twin, own_completions(twin))
        self.base: Solution | None = None
        self.is_in_region = False

    @contextmanager
    def turn(self) -> Iterator[None]:
        improvements = self.pool.improvements
        self.engine.count_on_from(self.home)
        try:
            yield
        finally:
            self.home.count_on_from(self.engine)
            self.home.count_solutions(self.pool.improvements - improvements)

    def start(self, completion: Completion, cutoff: int = NEVER, budget: int = NEVER) -> bool:
        """Within a region, the search goes on from its latest solution."""
        self.base = self.pool.latest or self.base if self.is_in_region else self.pool.draw()
        if self.base is not self.pool.latest:
            self.engine.incumbent.adopt(self.base)
        self.pool.latest = self.base
        self.engine.incumbent.drop_target()
        return self.search.start(*completion, repeat(cutoff), budget)

    def _cost_at_most(self, cost: int) -> bool:
        return self.search.assume([(self.engine.incumbent.cost, -NEVER, cost)])

    def improve(self, selection: Selection, most_refusals: int) -> bool:
        return not self._cost_at_most(self.engine.incumbent.best - 1) or super().improve(selection, most_refusals)

    def move_sideways(self, selection: Selection, scope: list[int]) -> bool:
        """Seek another solution that is no worse, and then better ones. Return whether nothing is left."""
        if not self._cost_at_most(self.engine.incumbent.best) or self.confine(selection) is None:
            return True
        free = self.engine.domains.unfixed(scope)
        if not any(map(self.search.assumptions.avoid, self.random.sample(free, min(TRIES, len(free))))):
            return True
        self.search.explore()
        return self.search.exhausted

    @contextmanager
    def region(self, selection: Selection) -> Iterator[list[int]]:
        """In a run that has begun. Until the block ends, all runs keep what the selection keeps, at no further cost."""
        free = self.confine(selection) or []
        self.search.loop.hold()
        self.is_in_region = True
        try:
            yield free
        finally:
            self.is_in_region = False
            self.search.loop.release()


def own_completions(components: Components) -> list[Completion]:
    """They name only built-in orders."""
    guided = "phase:otherwise=rotate"
    learning = components.learning if components.options.learns else components.backtracking
    completions = [
        Completion(components.brancher("dom/wdeg-cacd", guided), components.backtracking),
        Completion(components.brancher("dom/wdeg-cacd", "bivs"), components.backtracking),
        Completion(components.brancher("vsids-bounds", guided), learning),
    ]
    if any(phase.variables for phase in components.plan.network.strategy):
        completions.append(Completion(components.brancher("annotation", "annotation"), learning))
    return completions
