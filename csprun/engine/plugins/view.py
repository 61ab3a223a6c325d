"""The `state` of the plugins, as `csprun.plugins.State` documents it: a `History`, with the network's structure."""

import operator
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property
from itertools import product
from types import MappingProxyType
from typing import TYPE_CHECKING

from csprun.base.text import instance_name
from csprun.config import registry
from csprun.engine.context import Context
from csprun.engine.heuristics.built_in import own_order
from csprun.engine.lower.plan import NO_ORIGIN
from csprun.engine.plugins.built_in import BuiltInValues, BuiltInVariables
from csprun.engine.plugins.cells import Cell, Cells
from csprun.engine.plugins.history import History
from csprun.engine.plugins.oracle import Oracle
from csprun.engine.plugins.reading import Phase
from csprun.engine.registered import implementation
from csprun.errors import unknown
from csprun.model.constraints import ArgExtremum, Constraint, Extremum
from csprun.model.expressions import Variable, abstract, call
from csprun.plugins.state import Objective

if TYPE_CHECKING:
    from csprun.engine.heuristics.value_order import ValueOrder
    from csprun.engine.heuristics.variable_order import VariableOrder
    from csprun.engine.neighbourhoods.structure import Structure
    from csprun.engine.observers.features import Features
    from csprun.engine.plugins.constraint import UserConstraint
    from csprun.engine.plugins.neighbourhoods import BuiltInNeighbourhood

_TAGS = {"AllDifferentLists": "allDifferent", "ElementMatrix": "element", "Hybrid": "extension", "ReifiedSum": "sum"}


def _tag(constraint: Constraint) -> str:
    """Its element in XCSP3."""
    if isinstance(constraint, Extremum | ArgExtremum):
        return ("maximum" if constraint.largest else "minimum") + "Arg" * isinstance(constraint, ArgExtremum)
    name = type(constraint).__name__
    return _TAGS.get(name, name[0].lower() + name[1:])


class View(History):
    def __init__(self, context: Context) -> None:
        super().__init__(context.engine)
        self._network = context.plan.network
        self.names = tuple(x.name for x in self._network.variables)
        self.instance = instance_name(os.path.basename(self._network.path))
        self._settled = False  # whether the engine has all its constraints
        self._solution: tuple[object, tuple[int, ...] | None] = None, None  # with its number and its cost
        self._own: list[tuple[str, UserConstraint]] = []  # the plugins' constraints, which come last, with their names
        self.show(context)

    def show(self, context: Context) -> None:
        """Show this engine from now on. It has the same domains, and perhaps more constraints."""
        self._context = context
        self.move_to(context.engine)
        self.scopes = tuple(map(tuple, self.engine.graph.scopes))
        self._neighbours: list[tuple[int, ...] | None] = [None] * len(self.names)
        self.__dict__.pop("kinds", None)
        self.__dict__.pop("_between", None)

    @cached_property
    def kinds(self) -> tuple[str, ...]:
        plan, constraints = self._context.plan, self._network.constraints
        built = [
            _tag(constraints[origin])
            if origin != NO_ORIGIN
            else "objective"
            if c == plan.cost_constraint
            else "inferred"
            for c, origin in enumerate(plan.origins)
        ]
        return (*built, *(name for name, _ in self._own))

    def definition(self, c: int, /) -> Constraint | None:
        if not 0 <= c < len(self.scopes):
            raise IndexError(f"there is no constraint {c}")
        origins = self._context.plan.origins
        return self._network.constraints[origins[c]] if c < len(origins) and origins[c] != NO_ORIGIN else None

    def neighbours(self, x: int, /) -> tuple[int, ...]:
        constraints = self.constraints(x)
        if (known := self._neighbours[x]) is None:
            known = self._neighbours[x] = tuple(sorted({y for c in constraints for y in self.scopes[c]} - {x}))
        return known

    # Names and arrays

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return {name: x for x, name in enumerate(self.names)}

    def variable(self, name: str, /) -> int:
        if name not in self._numbers:
            raise KeyError(unknown("variable", name, self.names).cause)
        return self._numbers[name]

    @cached_property
    def arrays(self) -> Mapping[str, tuple[int, ...]]:
        arrays = self._network.arrays.items()
        return MappingProxyType({name: tuple(x.index for x in array.cells if x) for name, array in arrays})

    @cached_property
    def _places(self) -> dict[int, tuple[str, tuple[int, ...]]]:
        return {
            x.index: (name, position)
            for name, array in self._network.arrays.items()
            for x, position in zip(array.cells, product(*map(range, array.shape)))
            if x
        }

    def array(self, x: int, /) -> tuple[str, tuple[int, ...]] | None:
        self.size(x)
        return self._places.get(x)

    # The objective

    @cached_property
    def objective(self) -> Objective | None:
        if not (stated := self._network.objective):
            return None
        coefficients: dict[int, int] = {}
        for term, factor in zip(stated.terms, stated.coefficients):
            if isinstance(term, Variable) and isinstance(factor, int):
                coefficients[term.index] = coefficients.get(term.index, 0) + factor
        _, variables = abstract(call("add", *stated.terms, *stated.coefficients))
        return Objective(stated.sense, stated.kind, tuple(x.index for x in variables), coefficients)

    @property
    def solution(self) -> tuple[int, ...] | None:
        incumbent = self.engine.incumbent
        if incumbent.found and self._solution[0] != (self.engine.solutions, incumbent.best):
            self._solution = (self.engine.solutions, incumbent.best), tuple(incumbent.values())
        return self._solution[1]

    def forget_solution(self) -> None:
        """The engine may have adopted another of the same cost."""
        self._solution = None, None

    # Tuples

    @cached_property
    def _oracle(self) -> Oracle:
        return Oracle(self._context.plan, self.engine.pulse)

    def allows(self, c: int, values: Sequence[int], /) -> bool:
        if not 0 <= c < len(self.scopes):
            raise IndexError(f"there is no constraint {c}")
        if len(values) != len(self.scopes[c]):
            raise ValueError(f"constraint {c} has {len(self.scopes[c])} variables, not {len(values)}")
        given, own = list(map(operator.index, values)), c - len(self.scopes) + len(self._own)
        if own >= 0 and not self.is_interpreting():
            raise RuntimeError("compiled code cannot call a plugin")
        work = self.engine.pulse.waive()  # a call that gives up asks again
        try:
            return bool(self._own[own][1].accepts(given) if own >= 0 else self._oracle.allows(c, given))
        finally:
            self.engine.pulse.resume(work)

    @cached_property
    def _between(self) -> dict[tuple[int, ...], list[int]]:
        binary: dict[tuple[int, ...], list[int]] = {}
        for c, scope in enumerate(self.scopes):
            if len(scope) == 2:
                binary.setdefault(scope, []).append(c)
        return binary

    def compatible(self, x: int, a: int, y: int, b: int, /) -> bool:
        self.size(x), self.size(y)
        sides = ((x, y), (a, b)), ((y, x), (b, a))
        return all(self.allows(c, values) for scope, values in sides for c in self._between.get(scope, ()))

    # Looking ahead, and remembering

    @contextmanager
    def trial(self, x: int, value: int, high: int | None = None, /) -> Iterator[bool]:
        consistent = self.open_trial(x, value, value if high is None else high)
        try:
            yield consistent
        finally:
            self.close_trial()

    def cell(self, initial: object, /) -> Cell:
        return Cell(self.engine.domains, initial)

    def cells(self, count: int, initial: object, /) -> Cells:
        return Cells(self.engine.domains, count, initial)

    def variable_order(self, name: str, /) -> BuiltInVariables:
        if name.removeprefix("anti-").startswith("bandit"):
            raise ValueError("the bandit has no scores of its own: ask for its arms")
        return BuiltInVariables(self, self._built_in("var", name))

    def value_order(self, name: str, /) -> BuiltInValues:
        return BuiltInValues(self, self._built_in("val", name))

    def neighbourhood(self, name: str, /) -> "BuiltInNeighbourhood":
        from csprun.engine.neighbourhoods.base import Neighbourhood
        from csprun.engine.plugins.neighbourhoods import BuiltInNeighbourhood

        entries = {name: entry for name, entry in registry.NEIGHBOURHOODS.items() if entry.home}
        if name not in entries:
            raise ValueError(unknown("neighbourhood", name, entries).cause)
        return BuiltInNeighbourhood(implementation(entries[name], Neighbourhood)(self.engine, self._structure))

    @cached_property
    def _structure(self) -> "Structure":
        from csprun.engine.neighbourhoods.structure import Structure

        return Structure(self._context)

    def features(self) -> "Features":
        from csprun.engine.observers.features import Features

        self._at_the_start("the features count")
        return Features(self.engine)

    def _at_the_start(self, what: str) -> None:
        if self.phase != Phase.STARTING or not self._settled:
            raise RuntimeError(f"{what} from the start: ask for it in a heuristic's __init__")

    def _built_in(self, option: str, name: str) -> "VariableOrder | ValueOrder":
        self._at_the_start("a built-in order learns")
        return own_order(self._context, option, name)
