"""Neighbourhoods of schedules and packings. A few tasks are free, and the others keep their order but not their times.

That order is a partial order schedule (Policella et al. 2004; Godard, Laborie and Nuijten 2005).
"""

import math
from collections.abc import Container, Iterator, Sequence
from heapq import heappop, heappush
from itertools import combinations
from random import Random

from csprun.engine.kernel.state import Engine
from csprun.engine.neighbourhoods.base import Neighbourhood
from csprun.engine.neighbourhoods.selection import Order, Selection
from csprun.engine.neighbourhoods.structure import Box, Resource, Structure
from csprun.model.checker import Assignment
from csprun.model.expressions import variables_in

WORK_OF_TASK = 3000


class Tasks(Neighbourhood):
    """Any tasks. A subclass has its own way to `pick` them."""

    def __init__(self, engine: Engine, structure: Structure) -> None:
        super().__init__(engine, structure)
        self.random = Random(self.draw())

    def scopes(self, decisions: list[list[int]]) -> list[list[int]]:
        starts = [task.start for resource in self.structure.resources for task in resource.tasks]
        starts += [box.origins[0] for boxes in self.structure.packings for box in boxes]
        return [list(dict.fromkeys(starts))] if starts else []

    def nests(self) -> bool:
        return False

    def pick(self, starts: list[int], size: int, values: Sequence[int]) -> tuple[list[int], list[int]]:
        """Those that are to be free, and those that keep their times."""
        return self.random.sample(starts, size), []

    def select(self, free: list[int], size: int) -> Selection:
        values = self.engine.incumbent.values()
        picked, kept = self.pick(free, min(size, len(free)), values)
        solution, unordered = Assignment(values), {*picked, *kept}
        orders: list[Order] = []
        for resource in self.structure.resources:
            self.engine.pulse.charge(WORK_OF_TASK * len(resource.tasks))
            tasks = [task for task in resource.tasks if task.start not in unordered]
            tasks = [task for task in tasks if min(solution.of(task[1:])) > 0]
            orders += chained(Resource(tasks, resource.capacity), values)
            kept += [x.index for task in tasks for x in variables_in(task)]
        for packing in self.structure.packings:
            self.engine.pulse.charge(WORK_OF_TASK * len(packing) ** 2 // 4)
            boxes = [box for box in packing if _is_kept(box, unordered)]
            orders += separated(boxes, values, self.random)
            kept += [x.index for box in boxes for x in variables_in(box.lengths)]
        return Selection(list(dict.fromkeys(kept)), 0, orders)


class Window(Tasks):
    """The tasks that start in a window of time. Those before it keep their times."""

    def pick(self, starts: list[int], size: int, values: Sequence[int]) -> tuple[list[int], list[int]]:
        by_time = sorted(starts, key=values.__getitem__)
        first = min(max(self.random.randint(-size // 2, len(starts) - size // 2), 0), len(starts) - size)
        return by_time[first : first + size], by_time[: max(first - size, 0)]


class Resources(Tasks):
    """The tasks of a few resources. Of the last, they may be only those of a window."""

    def scopes(self, decisions: list[list[int]]) -> list[list[int]]:
        return super().scopes(decisions) if len(self.structure.resources) > 1 else []

    def pick(self, starts: list[int], size: int, values: Sequence[int]) -> tuple[list[int], list[int]]:
        picked: dict[int, None] = {}
        for resource in self.random.sample(self.structure.resources, len(self.structure.resources)):
            by_time = sorted([task.start for task in resource.tasks], key=values.__getitem__)
            wanted = min(size - len(picked), len(by_time))
            first = self.random.randint(0, len(by_time) - wanted)
            picked |= dict.fromkeys(by_time[first : first + wanted])
            if len(picked) == size:
                break
        return list(picked), []


def _is_kept(box: Box, unordered: Container[int]) -> bool:
    return not any(x in unordered for x in box.origins)


def chained(resource: Resource, values: Sequence[int]) -> Iterator[Order]:
    """Each task takes its capacity from those that have ended first, and stays behind them. So none can overload."""
    solution = Assignment(values)
    handed_on: list[tuple[float, int, int, int]] = [(-math.inf, 0, 0, solution.value(resource.capacity))]
    timed = [(values[x], x, *solution.of(rest)) for x, *rest in resource.tasks]
    for start, x, length, height in sorted(timed):
        needed = height
        while needed > 0 and handed_on and handed_on[0][0] <= start:
            end, before, gap, amount = heappop(handed_on)
            if gap:
                yield Order(before, gap, x)
            if amount > needed:
                heappush(handed_on, (end, before, gap, amount - needed))
            needed -= amount
        heappush(handed_on, (start + length, x, length, height))


def separated(boxes: Sequence[Box], values: Sequence[int], random: Random) -> Iterator[Order]:
    """For each pair, one of the ways in which the solution keeps them apart."""
    solution = Assignment(values)
    sides = [list(zip(box.origins, solution.of(box.lengths))) for box in boxes]
    for one, other in combinations(sides, 2):
        ways = [
            Order(x, length, y)
            for axis in zip(one, other)
            for (x, length), (y, _) in (axis, axis[::-1])
            if length > 0 and values[x] + length <= values[y]
        ]
        if ways:
            yield random.choice(ways)
