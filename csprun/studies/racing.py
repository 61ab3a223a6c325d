"""Iterated racing: candidates run on the same problems, the worse half drops out, and new ones are drawn."""

from collections.abc import Callable, Hashable, Sequence

import numpy as np

from csprun.studies.space import Point, Space
from csprun.studies.surrogate import Surrogate

RACES, FINAL_SHARE = 4, 0.2  # before the final between the best few, and the final's share of the budget
STAGES, FINALISTS = 3, 4
MOST_CANDIDATES, POOL = 100, 400  # that are new in one race; among which they are chosen
Run = tuple[Point, int]  # a candidate, and the number of a problem


class Racing:
    """`measure` gives the logarithms of the costs of some runs, and `is_valid` tells if a point may compete.

    A point may cease to be valid once it has been run. What it asks for depends only on the seed and on those answers.
    """

    def __init__(
        self,
        space: Space,
        measure: Callable[[Sequence[Run]], Sequence[float]],
        is_valid: Callable[[Point], bool],
        seed: int,
    ) -> None:
        self.space, self.measure, self.is_valid = space, measure, is_valid
        self.draw = np.random.default_rng(abs(seed))
        self.costs: dict[Point, list[float]] = {}  # on the first problems
        self._identities: set[Hashable] = set()

    @property
    def spent(self) -> int:
        return sum(map(len, self.costs.values()))

    def winner(self, budget: int, problems: int) -> Point | None:
        first = min(max(budget // 200, 2), 8, problems)
        for race in range(RACES):
            allowed = round(budget * (1 - FINAL_SHARE) * (race + 1) / RACES) - self.spent
            elite = self.ranking()[:2]
            field = self._new(
                min(max(allowed * 2 // (first * (STAGES + 1)), 2), MOST_CANDIDATES, (budget - self.spent) // first)
            )
            for stage in range(STAGES):
                self._run(field, min(first << stage, problems), budget)
                ranking = [point for point in self.ranking() if point in (*field, *elite)]
                field, elite = ranking[: max(len(field) // 2, 1)], []
        field = self.ranking()[:FINALISTS]
        while len(field) > 1:
            reach = (budget - self.spent) // (len(field) - 1 or 1) + min(len(self.costs[point]) for point in field)
            self._run(field, min(reach * (len(field) - 1) // len(field), problems), budget)
            field = [point for point in self.ranking() if point in field][: len(field) // 2]
        return field[0] if field else next(iter(self.ranking()), None)

    def surrogate(self) -> Surrogate:
        width = max(map(len, self.costs.values()))
        rows = [row + [np.nan] * (width - len(row)) for row in self.costs.values()]
        return Surrogate(self.space, list(self.costs), np.array(rows))

    def ranking(self) -> list[Point]:
        points = list(self.costs)
        ranked = [points[k] for k in self.surrogate().estimates.argsort(kind="stable")] if points else []
        return list(filter(self.is_valid, ranked))

    def _run(self, field: Sequence[Point], problems: int, budget: int) -> None:
        runs = [(point, k) for k in range(problems) for point in field if k >= len(self.costs.get(point, ()))]
        runs = runs[: budget - self.spent]
        for (point, _), cost in zip(runs, self.measure(runs) if runs else ()):
            self.costs.setdefault(point, []).append(cost)

    def _new(self, count: int) -> list[Point]:
        """At first a Latin hypercube. In a small space there may be fewer, or none."""
        size = len(self.space.dimensions)
        if count < 1:
            return []
        if best := self.ranking()[:4]:
            near = np.array(best)[self.draw.integers(len(best), size=POOL // 2)]
            near += self.draw.normal(0, 0.15, near.shape) * (self.draw.random(near.shape) < max(0.5, 1 / size))
            pool = self._unseen(np.vstack([np.clip(near, 0, 1), self.draw.random((POOL // 2, size))]))
            proposed = self.surrogate().promising(pool, 2 * count, self.draw) if pool else []
        else:
            slots = self.draw.permuted(np.tile(np.arange(count), (size, 1)), axis=1).T
            proposed = self._unseen(
                np.vstack([(slots + self.draw.random(slots.shape)) / count, self.draw.random((POOL, size))])
            )
        found: list[Point] = []
        for point in proposed:
            if len(found) < count:
                self._identities.add(self._identity(point))
                if self.is_valid(point):
                    found.append(point)
        return found

    def _identity(self, point: Point) -> Hashable:
        return repr(self.space.keys_at(point))

    def _unseen(self, rows: np.ndarray) -> list[Point]:
        points: dict[Hashable, Point] = {}
        for point in map(tuple, rows.tolist()):
            points.setdefault(self._identity(point), point)
        return [point for identity, point in points.items() if identity not in self._identities]
