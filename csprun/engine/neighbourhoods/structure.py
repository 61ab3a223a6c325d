"""What a network shows of its structure: its arrays of decisions, its resources and its tours."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import product
from typing import NamedTuple

from csprun.engine.context import Context
from csprun.model import constraints as kinds
from csprun.model.constraints import Constraint, Terms
from csprun.model.expressions import Term, Variable

MOST_BOXES = 200  # of a packing whose relative positions are kept, since those are pairs
SHORTEST_TOUR = 8


class Task(NamedTuple):
    start: int  # a variable
    length: Term
    height: Term


class Resource(NamedTuple):
    tasks: Sequence[Task]
    capacity: Term


class Box(NamedTuple):
    origins: Sequence[int]  # variables
    lengths: Terms


class Tour(NamedTuple):
    """Each term is the successor of a node. The nodes are numbered from `first`."""

    successors: Terms
    first: int


class Structure:
    """Variables are given by their numbers. `relaxation` is None unless the run has one."""

    def __init__(self, context: Context) -> None:
        self.network = network = context.plan.network
        self.relaxation = context.engine.relaxation
        decisions = (network.decision if context.options.annotations else []) or network.own or network.variables
        constrained = {x for scope in context.engine.graph.scopes for x in scope}
        self.decisions = [x for x in dict.fromkeys(decisions) if x.index in constrained]

    def _constraints(self) -> list[Constraint]:
        return [*self.network.constraints, *(each.constraint for each in self.network.implied)]

    @cached_property
    def arrays(self) -> list[list[int]]:
        """The decisions, array by array. Those that are in no array count as one more, but the objective as none."""
        names = {x: name for name, array in reversed(self.network.arrays.items()) for x in array.cells}
        terms = self.network.objective.terms if self.network.objective else ()
        arrays: dict[str | None, list[int]] = {}
        for x in self.decisions:
            if len(terms) != 1 or x is not terms[0]:
                arrays.setdefault(names.get(x), []).append(x.index)
        return list(arrays.values())

    @cached_property
    def coordinates(self) -> list[dict[int, int]]:
        """For each axis of an array, the index of each variable along it. Axes of one length are taken to be one."""
        axes: dict[tuple[int, int], dict[int, int]] = {}
        for shape, cells in self.network.arrays.values():
            keys = [(length, shape[:k].count(length)) for k, length in enumerate(shape)]
            for x, place in zip(cells, product(*map(range, shape))):
                for key, index in zip(keys, place) if x else ():
                    axes.setdefault(key, {}).setdefault(x.index, index)  # type: ignore[union-attr]
        return [indexes for (length, _), indexes in axes.items() if 2 < length < len(indexes)]

    @cached_property
    def resources(self) -> list[Resource]:
        return [each for each in map(_resource, self._constraints()) if each and len(each.tasks) > 1]

    @cached_property
    def packings(self) -> list[list[Box]]:
        """The boxes that may not overlap, in two dimensions or more."""
        listed = [each for each in self._constraints() if isinstance(each, kinds.NoOverlap)]
        packings = [list(_boxes(each)) for each in listed if each.origins and len(each.origins[0]) > 1]
        return [boxes for boxes in packings if 1 < len(boxes) <= MOST_BOXES]

    @cached_property
    def tours(self) -> list[Tour]:
        """The circuits, or else the permutations, which may be arrays of successors."""
        circuits = [Tour(each.terms, each.start) for each in self._constraints() if isinstance(each, kinds.Circuit)]
        tours = circuits or list(filter(None, map(_permutation, self._constraints())))
        return [tour for tour in tours if len(tour.successors) >= SHORTEST_TOUR]


def _resource(constraint: Constraint) -> Resource | None:
    match constraint:
        case kinds.Cumulative(starts, lengths, heights, ("le" | "lt", capacity)):
            tasks = list(zip(starts, lengths, heights))
        case kinds.NoOverlap(origins, sides, _) if origins and len(origins[0]) == 1:
            tasks = [(start, length, 1) for (start,), (length,) in zip(origins, sides)]
            capacity = 1
        case _:
            return None
    return Resource([Task(x.index, *rest) for x, *rest in tasks if isinstance(x, Variable)], capacity)


def _boxes(constraint: kinds.NoOverlap) -> Iterator[Box]:
    for corner, lengths in zip(constraint.origins, constraint.lengths):
        origins = [x.index for x in corner if isinstance(x, Variable)]
        if len(origins) == len(corner):
            yield Box(origins, lengths)


def _permutation(constraint: Constraint) -> Tour | None:
    match constraint:
        case kinds.Channel(sources, _, _, first):
            return Tour(sources, first)
        case kinds.AllDifferent(terms, ()) if domains := [x.domain for x in terms if isinstance(x, Variable)]:
            values = [*(term for term in terms if isinstance(term, int)), *(e for d in domains for e in (d.min, d.max))]
            return Tour(terms, min(values)) if max(values) - min(values) + 1 == len(terms) else None
    return None
