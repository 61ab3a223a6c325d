"""Numbers the columns of the linear program. Each is a function of one variable, or stands for a tuple."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from csprun.engine.kernel.propagator import Propagator
from csprun.engine.kernel.rows import Rows, Term

LARGEST = 1 << 58  # of a row's terms added up, and of a cut's
FEW_MORE = 3  # columns, that are cheaper than the links of a value
MOST_VALUES = 128  # of a variable that has a column for each


Origin = Propagator | int  # of a row: a propagator, or the number of one of the plan's tables
Functions = Mapping[int, tuple[int, Sequence[int]]]  # for y: the x that it is a function of, and each index's image


class Row(NamedTuple):
    low: int | None
    terms: Sequence[Term]
    high: int | None
    origin: Origin | None = None


class Laid(NamedTuple):
    """A row over columns."""

    low: int | None
    factors: Mapping[int, int]
    high: int | None


class Columns:
    """A variable's `value` has a column, which holds its index if it has just two. A function of another has none.

    Where rows test its values, those that no row tells apart share a 0/1 column: `listed` has that of each index.
    The `links` are the rows that tie the columns of one variable together.
    """

    def __init__(self, source: Rows, functions: Functions, rows: Sequence[Row]) -> None:
        self.domains, self.ends, self.functions = source.domains, source.ends, functions
        self.value: dict[int, int] = {}
        self.listed: dict[int, list[int]] = {}
        self.links: list[Row] = []
        self.held: list[Term] = []  # by each column
        tests: dict[int, dict[Any, Term]] = {}
        summed = set()
        for term in (term for row in rows for term in row.terms):
            x = self._source(term.x)[0]
            on_it = tests.setdefault(x, {})
            if x == term.x and term.indexes is None:
                summed.add(x)
            else:
                on_it[term.x, (term.indexes and tuple(term.indexes)) or term.indexes is None] = term
        for x, on_it in tests.items():
            if x >= 0 and on_it and self.domains[x].size > 2:
                self._list(x, list(on_it.values()), x in summed)
            else:
                self._add_value(x)

    @property
    def variables(self) -> list[int]:
        return [x for x in self.value | self.listed if x >= 0]

    def _add_value(self, x: int) -> None:
        self.value[x], size = len(self.held), self.domains[x].size if x >= 0 else 3
        self.held.append(Term(1, x, None if size > 2 else range(1, size)))

    def _list(self, x: int, tests: Sequence[Term], summed: bool) -> None:
        values, alike = self.domains[x].values(), defaultdict(list)
        marks: list[list[tuple[int, int]]] = [[] for _ in values]
        for number, term in enumerate(tests):
            for a, worth in self._worths(term).items():
                marks[a].append((number, worth))
        for a, mark in enumerate(marks):
            alike[tuple(mark)].append(a)
        classes = list(alike.values())
        if summed and len(classes) + FEW_MORE >= len(values):
            classes = [[a] for a in range(len(values))]
        self.listed[x] = [0] * len(values)
        for members in classes:
            for a in members:
                self.listed[x][a] = len(self.held)
            self.held.append(Term(1, x, members))
        self.links.append(Row(1, [Term(1, x, members) for members in classes], 1))
        if summed and len(classes) < len(values):
            self._add_value(x)
            self.links.append(Row(0, [Term(1, x), *(Term(-values[each[0]], x, each) for each in classes)], None))
            self.links.append(Row(None, [Term(1, x), *(Term(-values[each[-1]], x, each) for each in classes)], 0))

    def _source(self, x: int) -> tuple[int, Sequence[int] | None]:
        """The variable that x is a function of, and the index of x for each of that one's."""
        if x not in self.functions:
            return x, None
        y, image = self.functions[x]
        z, inner = self._source(y)
        return z, image if inner is None else [image[a] for a in inner]

    def _worths(self, term: Term) -> dict[int, int]:
        """Without its factor, by the indexes of its source. Where it is 0, they may be left out."""
        image = self._source(term.x)[1]
        if term.indexes is None:
            values = self.domains[term.x].values()
            return dict(enumerate(values if image is None else [values[a] for a in image]))
        if image is None:
            return dict.fromkeys(term.indexes, 1)
        return {a: 1 for a, b in enumerate(image) if b in term.indexes}

    def laid(self, row: Row) -> Laid:
        factors: dict[int, int] = defaultdict(int)
        constant = sum([self._add(term, factors) for term in row.terms])
        low, high = (None if end is None else end - constant for end in (row.low, row.high))
        return Laid(low, {column: factor for column, factor in factors.items() if factor}, high)

    def _add(self, term: Term, factors: dict[int, int]) -> int:
        """Return the constant that is left of the term."""
        x = self._source(term.x)[0]
        if x in self.value and self.held[self.value[x]].indexes is not None:
            worths = self._worths(term)
            factors[self.value[x]] += term.factor * (worths.get(self.domains[x].size - 1, 0) - worths.get(0, 0))
            return term.factor * worths.get(0, 0)
        if x in self.value and x == term.x and term.indexes is None:
            factors[self.value[x]] += term.factor
        else:
            for column, worth in {self.listed[x][a]: worth for a, worth in self._worths(term).items()}.items():
                factors[column] += term.factor * worth
        return 0

    def values_at(self, point: Sequence[int]) -> dict[int, int]:
        """Of the variables that have columns, where those have these whole values."""
        found = {}
        for x, columns in self.listed.items():
            found[x] = self.domains[x].values()[max(range(len(columns)), key=lambda a: point[columns[a]])]
        for x, j in self.value.items():
            if x >= 0:
                found[x] = point[j] if self.held[j].indexes is None else self.domains[x].values()[point[j]]
        return found

    def bounds(self) -> list[tuple[int, int]]:
        """At the root."""
        return [self._bounds(x, indexes) if x >= 0 else (0, 1) for _, x, indexes in self.held]

    def _bounds(self, x: int, indexes: Sequence[int] | None) -> tuple[int, int]:
        low, high = self.ends[x]
        if indexes is None:
            return low, high
        values = self.domains[x].values()
        possible = any(low <= values[a] <= high for a in indexes)
        return int(possible and low == high), int(possible)
