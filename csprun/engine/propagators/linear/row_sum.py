"""A sum of multiples of inequalities, in exact integers."""

from collections import defaultdict
from collections.abc import Sequence

from csprun.engine.kernel.inequalities import Inequality
from csprun.model.domain import LARGEST_INTEGER


class RowSum:
    """Where the conditions of its rows hold, its `terms` add up to at most its `constant`. A proof names it."""

    def __init__(self, stated: Sequence[tuple[object, Inequality]], multiples: Sequence[tuple[int, int]]) -> None:
        self.multiples = multiples  # each after its row's place in `stated`
        self.name: int | None = None
        self.constant = 0
        factors: dict[int, int] = defaultdict(int)
        for row, multiple in multiples:
            _, (_, _, terms, constant) = stated[row]
            self.constant += multiple * constant
            for factor, x in terms:
                factors[x] += multiple * factor
        self.terms = [(factor, x) for x, factor in factors.items() if factor]

    def has_small_factors(self) -> bool:
        numbers = [multiple for _, multiple in self.multiples] + [abs(factor) for factor, _ in self.terms]
        return max(numbers) <= LARGEST_INTEGER
