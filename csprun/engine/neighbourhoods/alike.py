"""Neighbourhoods of variables that are alike: in their places, in their values, or for the relaxation."""

from cython import address, cclass, cfunc, declare, double, final, void
from cython.cimports.csprun.engine.kernel.native import Int, Word, absolute
from cython.cimports.csprun.engine.kernel.stream import below, next_word, uniform
from cython.cimports.csprun.engine.neighbourhoods.base import Neighbourhood
from cython.cimports.libc.math import INFINITY

from csprun.model.checker import Assignment
from csprun.model.expressions import Variable

MOST_STRETCHES = declare(Int, 3)


@cfunc
def shuffled(key: Int, salt: Word) -> double:
    """The place of a key in the random order that the salt stands for."""
    state: Word = salt + key * 0x2545F491
    return uniform(address(state))


@final
@cclass
class Block(Neighbourhood):
    """Variables that are declared together."""

    @cfunc
    def distance(self, x: Int) -> double:
        return absolute(x - self.centre)


@final
@cclass
class SimilarValue(Neighbourhood):
    """Such as the tasks of one stretch of time."""

    @cfunc
    def distance(self, x: Int) -> double:
        return absolute(self.engine.incumbent.value(x) - self.engine.incumbent.value(self.centre))


@final
@cclass
class Bins(Neighbourhood):
    """The variables that have one of a few values, such as the items of a few bins."""

    salt: Word

    def scopes(self, decisions: list[list[int]]) -> list[list[int]]:
        return [scope for scope in decisions if any([self.domains.capacity(x) > 3 for x in scope])]

    @cfunc
    def settle(self, free: list, size: Int) -> void:
        self.salt = next_word(self.stream)

    @cfunc
    def distance(self, x: Int) -> double:
        return shuffled(self.engine.incumbent.value(x), self.salt)


@final
@cclass
class Rows(Neighbourhood):
    """A few indexes along one axis, in all the arrays that have it. Half the time they are consecutive, like days."""

    indexes: dict
    middle: Int
    salt: Word  # 0 for consecutive indexes

    def scopes(self, decisions: list[list[int]]) -> list[list[int]]:
        return [scope for scope in decisions if any([scope[0] in axis for axis in self.structure.coordinates])]

    @cfunc
    def settle(self, free: list, size: Int) -> void:
        axes = [axis for axis in self.structure.coordinates if self.centre in axis] or [{self.centre: 0}]
        self.indexes = axes[below(self.stream, len(axes))]
        self.middle = self.indexes[self.centre]
        self.salt = next_word(self.stream) if below(self.stream, 2) else 0

    @cfunc
    def distance(self, x: Int) -> double:
        if x not in self.indexes:
            return INFINITY
        index: Int = self.indexes[x]
        return shuffled(index, self.salt) if self.salt else absolute(index - self.middle)


@final
@cclass
class Stretches(Neighbourhood):
    """The successors along a few stretches of a tour."""

    steps: dict  # from the start of the nearest stretch, for each variable in one

    def scopes(self, decisions: list[list[int]]) -> list[list[int]]:
        successors = [x.index for tour in self.structure.tours for x in tour.successors if isinstance(x, Variable)]
        return [list(dict.fromkeys(successors))] if successors else []

    def nests(self) -> bool:
        return False

    @cfunc
    def settle(self, free: list, size: Int) -> void:
        self.steps = {}
        solution = Assignment(self.engine.incumbent.values())
        for _ in range(1 + below(self.stream, MOST_STRETCHES)):
            successors, first = self.structure.tours[below(self.stream, len(self.structure.tours))]
            node: Int = below(self.stream, len(successors))
            for step in range(min(size, len(successors))):
                if isinstance(successors[node], Variable):
                    self.steps.setdefault(successors[node].index, step)
                node = (solution.value(successors[node]) - first) % len(successors)
        self.domains.pulse.count(1000 * len(self.steps))

    @cfunc
    def distance(self, x: Int) -> double:
        return self.steps.get(x, INFINITY)


@final
@cclass
class Relaxed(Neighbourhood):
    """RINS: first the variables on which the root's relaxation disagrees, then those of low reduced cost."""

    def scopes(self, decisions: list[list[int]]) -> list[list[int]]:
        return decisions if self.structure.relaxation else []

    def is_ready(self) -> bool:
        return self.structure.relaxation.program is not None

    @cfunc
    def distance(self, x: Int) -> double:
        return self.structure.relaxation.program.agreement(x, self.engine.incumbent.indexes[x]) * uniform(self.stream)
