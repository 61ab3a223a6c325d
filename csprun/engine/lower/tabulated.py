"""Relations over particular domains, and the propagator that suits each."""

from collections.abc import Callable, Sequence
from functools import cached_property
from math import prod

from csprun.engine import propagators
from csprun.engine.kernel.matrix import Matrix
from csprun.engine.kernel.pair import Pair
from csprun.engine.kernel.processor import best_build
from csprun.engine.kernel.tuples import Tuples
from csprun.engine.lower.blueprint import Blueprint
from csprun.engine.lower.style import Style
from csprun.engine.lower.thresholds import Thresholds
from csprun.model.expressions import Expression
from csprun.model.linear import Comparison

_TERNARY, MOST_TERNARY_VALUES = "csprun.engine.propagators.table.ternary_table", 32


class Tabulated:
    """It is built when the first constraint needs it, and then shared.

    `linear` and `expression` are what it stands for, if that is a comparison, or any formula. Forbidden tuples are
    turned into allowed ones if the product of the domains is at most `most_complemented`.
    """

    def __init__(
        self,
        tuples: Callable[[], Tuples],
        allowed: bool,
        sizes: Sequence[int],
        linear: Comparison | None = None,
        expression: Expression | None = None,
        most_complemented: int = 0,
    ) -> None:
        self.sizes = sizes
        self.product = prod(sizes)
        self.linear = linear
        self.expression = expression
        self._tuples = tuples
        self._allowed = allowed
        self._most_complemented = most_complemented

    @property
    def count(self) -> int:
        """At least as many tuples as it allows."""
        return self._tuples().count if self._allowed else self.product

    @cached_property
    def matrix(self) -> Matrix:
        return Matrix(self._tuples(), self._allowed)

    @cached_property
    def listed(self) -> tuple[Tuples, bool]:
        """The tuples, and whether they are the allowed ones."""
        if self._allowed:
            return self._tuples(), True
        if self.product > self._most_complemented:
            return self._tuples().distinct(), False
        return self._tuples().complement(), True

    @cached_property
    def classes(self) -> object:
        """The classes of its like values, or None where they are too unlike."""
        from csprun.engine.propagators.table.class_table import Classes

        return Classes.of(self.listed[0])

    @cached_property
    def cube(self) -> object:
        return best_build(_TERNARY).Cube(self.listed[0])

    def blueprint(self, scope: Sequence[int], style: Style, rewrites: bool) -> Blueprint:
        """The fastest propagator for it."""
        if rewrites and len(scope) == 2 and self.product <= style.thresholds.matrix_pairs:
            return Blueprint(Pair, (scope, self.matrix))
        tuples, allowed = self.listed
        if not allowed:
            return Blueprint(propagators.Conflicts, (scope, tuples))
        if style.table_filter == "ct":
            values, widest = sum(self.sizes), max(self.sizes)
            if rewrites and values > 12 and self.classes:
                return Blueprint(propagators.ClassTable, (scope, self.classes))
            if 0 < tuples.count <= 64 and widest <= 64 and values <= 96:
                return Blueprint(propagators.TinyTable if values <= 8 else propagators.SmallTable, (scope, tuples))
            if len(scope) == 3 and widest <= MOST_TERNARY_VALUES:
                return Blueprint(best_build(_TERNARY).TernaryTable, (scope, self.cube))
        return general_table(scope, tuples, style.table_filter, style.thresholds)


def general_table(scope: Sequence[int], tuples: Tuples, table_filter: str, thresholds: Thresholds) -> Blueprint:
    is_compact = table_filter == "ct" and tuples.index_bytes() <= thresholds.index_bytes
    return Blueprint(propagators.CompactTable if is_compact else propagators.Str2, (scope, tuples))
