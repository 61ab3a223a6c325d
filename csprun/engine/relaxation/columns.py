"""Numbers the columns of the linear program. Each is a function of one variable, or stands for a tuple."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from csprun.model.domain import Domain

MOST_VALUES = 128  # of a variable that has a column for each


class Term(NamedTuple):
    """factor × the value of x; or, with `indexes`, factor if x has one of them. Tuple t has the variable ~t."""

    factor: int
    x: int
    indexes: Sequence[int] | None = None


class Row(NamedTuple):
    low: int | None
    terms: Sequence[Term]
    high: int | None
    origin: Any = None  # a propagator, or the number of one of the plan's tables


class Columns:
    """A variable whose single values matter is `listed`, with a 0/1 column for each. Any other has one column.

    That holds its value, or its index if it has just two. A variable that is a function of a listed one has none.
    """

    def __init__(self, domains: Sequence[Domain], functions: dict[int, tuple[int, Sequence[int]]]) -> None:
        self.domains, self.functions = domains, functions
        self.first: dict[int, int] = {}
        self.listed: set[int] = set()
        self.count = 0

    def _source(self, x: int) -> tuple[int, Sequence[int] | None]:
        """The variable that x is a function of, and the index of x for each of that one's."""
        if x not in self.functions:
            return x, None
        y, image = self.functions[x]
        z, inner = self._source(y)
        return z, image if inner is None else [image[a] for a in inner]

    def lay_out(self, rows: Iterable[Row]) -> list[tuple[int | None, dict[int, int], int | None]]:
        """The rows over columns."""
        rows = list(rows)
        used = {term.x: None for row in rows for term in row.terms}
        picked = {term.x for row in rows for term in row.terms if term.indexes is not None}
        sources = {x: self._source(x) for x in used}
        for x, (source, image) in sources.items():
            if x >= 0 and (image is not None or x in picked) and self.domains[source].size > 2:
                self.listed.add(source)
        for x, _ in sources.values():
            if x not in self.first:
                self.first[x], self.count = self.count, self.count + (self.domains[x].size if x in self.listed else 1)
        laid: list[tuple[int | None, dict[int, int], int | None]] = []
        for low, terms, high, _ in rows:
            factors: dict[int, int] = {}
            constant = sum([self._add(term, *sources[term.x], factors) for term in terms])
            factors = {column: factor for column, factor in factors.items() if factor}
            laid.append((None if low is None else low - constant, factors, None if high is None else high - constant))
        return laid

    def _add(self, term: Term, x: int, image: Sequence[int] | None, factors: dict[int, int]) -> int:
        """Return the constant that is left of the term."""
        column, size = self.first[x], self.domains[x].size if x >= 0 else 0
        if size == 0 or (size > 2 and x not in self.listed):
            factors[column] = factors.get(column, 0) + term.factor
            return 0
        if term.indexes is None:
            values = self.domains[term.x].values()
            worth = dict(enumerate(values if image is None else [values[a] for a in image]))
        elif image is None:
            worth = dict.fromkeys(term.indexes, 1)
        else:
            worth = {a: 1 for a, b in enumerate(image) if b in term.indexes}
        if size <= 2:
            step = worth.get(size - 1, 0) - worth.get(0, 0)
            factors[column] = factors.get(column, 0) + term.factor * step
            return term.factor * worth.get(0, 0)
        for a, value in worth.items():
            factors[column + a] = factors.get(column + a, 0) + term.factor * value
        return 0

    def bounds(self) -> list[tuple[int, int]]:
        found = []
        for x in self.first:
            domain = self.domains[x] if x >= 0 else Domain.between(0, 1)
            whole = (0, domain.size - 1) if domain.size <= 2 else (domain.min, domain.max)
            found += [(0, 1)] * domain.size if x in self.listed else [whole]
        return found
