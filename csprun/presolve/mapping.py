"""From the solutions of a presolved network back to those of the given one."""

from collections.abc import Sequence
from typing import NamedTuple

from csprun.model.expressions import Variable
from csprun.model.substitution import Affine


class Mapping(NamedTuple):
    kept: Sequence[int]  # for each variable that is left, its number in the given network
    removed: Sequence[tuple[Variable, Affine]] = ()  # each of the others, as a function of a given one that is left

    @property
    def removes_variables(self) -> bool:
        return bool(self.removed)

    def restore(self, values: Sequence[int]) -> list[int]:
        restored = [0] * (len(self.kept) + len(self.removed))
        for number, value in zip(self.kept, values, strict=True):
            restored[number] = value
        for x, (factor, y, offset) in self.removed:
            restored[x.index] = offset if y is None else factor * restored[y.index] + offset
        return restored

    def renumbered(self, numbers: Sequence[int]) -> "Mapping":
        """The same, once the variables that are left have been given these numbers."""
        return self._replace(kept=[given for _, given in sorted(zip(numbers, self.kept))])
