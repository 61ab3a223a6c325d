"""The linear rows that each kind of propagator implies."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import count, pairwise, product
from math import prod
from typing import Any

from csprun.engine.relaxation.columns import MOST_VALUES, Row, Term
from csprun.engine.translate.builder import Plan, Tabulated
from csprun.model.domain import Domain
from csprun.model.expressions import Slot

MOST_TERMS = 150_000
MOST_READ, MOST_TUPLES = 4096, 32  # of a table, and of the tuples over its classes
Source = tuple[Sequence[int], Callable[..., Iterable[Row]], Sequence[Any]]


class Rows:
    """Constraints are taken in order of their distance from the objective, until there are `MOST_TERMS`."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self.domains = plan, list(plan.domains)
        for x in plan.intervals:  # as the engine holds them
            self.domains[x] = Domain.between(self.domains[x].min, self.domains[x].max)
        self.functions: dict[int, tuple[int, Sequence[int]]] = {}
        self._defining: set[int] = set()
        self._tuples = count()
        self._classes: dict[Tabulated, Any] = {}

    def collect(self, check: Callable[[], None]) -> list[Row]:
        rows, terms = list[Row](), 0
        for _, make, arguments in self._nearest_first(list(self._sources())):
            check()
            made = list(make(*arguments))
            size = sum([len(term.indexes or "1") for row in made for term in row.terms])
            if terms + size <= MOST_TERMS:
                rows += made
                terms += size
            elif 2 * terms > MOST_TERMS:
                break
        return rows

    def _sources(self) -> Iterator[Source]:
        for scope, table in self.plan.tables:
            yield scope, self._table, (scope, table)
        for parts in self.plan.parts:
            for kind, arguments in parts if isinstance(parts, list) else ():
                name = kind.__name__.removeprefix("Long")
                if name in _SCOPES:
                    yield _SCOPES[name](*arguments), getattr(self, f"_{name.lower()}"), arguments

    def _nearest_first(self, sources: list[Source]) -> Iterator[Source]:
        on = defaultdict(list)
        for number, (scope, *_) in enumerate(sources):
            for x in scope:
                on[x].append(number)
        pending = deque(on.pop(self.plan.cost, []) if self.plan.cost >= 0 else range(len(sources)))
        met = set(pending)
        while pending:
            yield (source := sources[pending.popleft()])
            for x in source[0]:
                fresh = [number for number in on.pop(x, ()) if number not in met and self.domains[x].size > 1]
                met.update(fresh)
                pending += fresh

    def _are_small(self, scope: Iterable[int]) -> bool:
        return all(self.domains[x].size <= MOST_VALUES and x not in self.plan.intervals for x in scope)

    def _is(self, factor: int, x: int, value: int) -> Term:
        domain = self.domains[x]
        return Term(factor, x, [domain.values().index(value)] if value in domain else [])

    # One method for each kind, with its propagator's arguments.

    def _linear(self, scope: Sequence[int], factors: Sequence[int], low: int | None, high: int | None) -> Iterator[Row]:
        yield Row(low, list(map(Term, factors, scope)), high)

    def _reifiedlinear(
        self, scope: Sequence[int], factors: Sequence[int], constant: int, equal: bool, b: int, wanted: int, _: int
    ) -> Iterator[Row]:
        """Where the literal does not ask for a bound, it gives way by as much as the sum can pass that."""
        ends = [(factor * self.domains[x].min, factor * self.domains[x].max) for x, factor in zip(scope, factors)]
        least, most, terms = sum(map(min, ends)), sum(map(max, ends)), list(map(Term, factors, scope))
        yield Row(None, [*terms, self._is(most - constant, b, wanted)], most)
        low, value = (constant, wanted) if equal else (constant + 1, 1 - wanted)
        yield Row(least, [*terms, self._is(least - low, b, value)], None)

    def _clause(self, scope: Sequence[int], wanted: Sequence[int]) -> Iterator[Row]:
        result, *literals = (self._is(1, x, value) for x, value in zip(scope, wanted))
        yield Row(0, [*literals, result._replace(factor=-1)], None)
        for literal in literals if self.domains[result.x].size > 1 or not result.indexes else ():
            yield Row(0, [result, literal._replace(factor=-1)], None)

    def _count(self, scope: Sequence[int], indexes: Sequence[Sequence[int]], result: int) -> Iterator[Row]:
        if self._are_small(scope):
            yield Row(0, [*(Term(1, x, counted) for x, counted in zip(scope, indexes)), Term(-1, result)], 0)

    def _cardinality(
        self, scope: Sequence[int], positions: Sequence[Sequence[int]], counts: Sequence[int]
    ) -> Iterator[Row]:
        if not self._are_small(scope):
            return
        takers = [[Term(-1, x)] for x in counts] + [[]]
        for x, own in zip(scope, positions):
            for a, position in enumerate(own):
                takers[position].append(Term(1, x, [a]))
        yield from (Row(0, terms, 0) for terms in takers[:-1])

    def _different(self, scope: Sequence[int], exempt: Sequence[int], _: bool) -> Iterator[Row]:
        takers = defaultdict(list)
        for x in scope if self._are_small(scope) else ():
            for a, value in enumerate(self.domains[x].values()):
                takers[value].append(Term(1, x, [a]))
        return (Row(None, terms, 1) for value, terms in takers.items() if value not in exempt and len(terms) > 1)

    def _element(self, items: Sequence[int], index: int, start: int, result: int) -> Iterator[Row]:
        named = [self.domains[items[i - start]] for i in self.domains[index].values()]
        if self._are_small([index]):
            yield Row(None, [Term(-1, result), *(Term(item.min, index, [a]) for a, item in enumerate(named))], 0)
            yield Row(0, [Term(-1, result), *(Term(item.max, index, [a]) for a, item in enumerate(named))], None)

    def _extremum(self, scope: Sequence[int], result: int, largest: bool) -> Iterator[Row]:
        sign = 1 if largest else -1
        return (Row(0, [Term(sign, result), Term(-sign, x)], None) for x in scope)

    def _sameindex(self, x: int, y: int) -> Iterator[Row]:
        """If y is a convex function of x, it lies above each line through two neighbouring points."""
        points = list(zip(self.domains[x].values(), self.domains[y].values()))
        if self._defines(x, y, range(len(points))) or len(points) == 1:
            return
        steps = [(b[0] - a[0], b[1] - a[1]) for a, b in pairwise(points)]
        if all(p[1] * q[0] <= q[1] * p[0] for p, q in pairwise(steps)):
            straight = steps[0][1] * steps[-1][0] == steps[-1][1] * steps[0][0]
            for k in [0] if straight else sorted({int(len(steps) ** (i / 12)) - 1 for i in range(13)}):
                offset = steps[k][0] * points[k][1] - steps[k][1] * points[k][0]
                yield Row(offset, [Term(steps[k][0], y), Term(-steps[k][1], x)], offset if straight else None)

    def _defines(self, x: int, y: int, image: Sequence[int]) -> bool:
        """Let y be a function of x, unless that could make a circle or a long chain."""
        if y in self.functions or y in self._defining or x in self.functions or not self._are_small([x]):
            return False
        self.functions[y] = x, image
        self._defining.add(x)
        return True

    def _table(self, scope: Sequence[int], table: Tabulated) -> Iterator[Row]:
        if linear := table.linear:
            factors = [linear.coefficients.get(Slot(i), 0) for i in range(len(scope))]
            yield from self._linear(scope, factors, linear.low, linear.high)
            return
        if table not in self._classes:
            self._classes[table] = _over_classes(table)
        images, classes, tuples = self._classes[table]
        if any(image and self._defines(scope[i], scope[1 - i], image) for i, image in enumerate(images)):
            return
        if not self._are_small(scope) or not classes:
            return

        def member(factor: int, i: int, k: int) -> Term:
            return Term(factor, scope[i], classes[i][k])

        if not any(-1 in row for row in tuples) and prod(map(len, classes)) - len(tuples) <= 2:
            for row in sorted(set(product(*(range(len(column)) for column in classes))) - set(tuples)):
                yield Row(None, [member(1, i, k) for i, k in enumerate(row)], len(row) - 1)
        elif len(tuples) <= MOST_TUPLES:
            shares = {row: Term(1, ~next(self._tuples)) for row in tuples}
            yield Row(1, list(shares.values()), 1)
            for i, k in sorted({(i, k) for row in tuples for i, k in enumerate(row) if k >= 0}):
                yield Row(None, [*(share for row, share in shares.items() if row[i] == k), member(-1, i, k)], 0)


def _over_classes(table: Tabulated) -> tuple[list[list[int]], list[list[list[int]]], list[tuple[int, ...]]]:
    """For two columns, each one's function to the other or []. Then the classes of like values, and the tuples."""
    if min(table.product, table.count) > MOST_READ:
        return [], [], []
    listed, allowed = table.listed
    rows = sorted(set(zip(*map(listed.column, range(listed.arity))))) if allowed else []
    images = []
    for i in range(2 if listed.arity == 2 and not listed.starred else 0):
        image = {row[i]: row[1 - i] for row in rows}
        images.append([image.get(a, 0) for a in range(table.sizes[i])] if rows and len(image) == len(rows) else [])
    classes, numbers = [], []
    for i, size in enumerate(table.sizes if rows else ()):
        rests: list[list[tuple[int, ...]]] = [[] for _ in range(size + 1)]
        for row in rows:
            rests[row[i]].append(row[:i] + row[i + 1 :])
        alike = defaultdict(list)
        for a in range(size):
            alike[frozenset(rests[a])].append(a)
        classes.append(list(alike.values()))
        numbers.append({a: k for k, members in enumerate(alike.values()) for a in members} | {-1: -1})
    return images, classes, sorted({tuple([number[a] for number, a in zip(numbers, row)]) for row in rows})


_SCOPES: dict[str, Callable[..., Sequence[int]]] = {
    "Linear": lambda scope, *_: scope,
    "Clause": lambda scope, _: scope,
    "Different": lambda scope, *_: scope,
    "SameIndex": lambda *scope: scope,
    "ReifiedLinear": lambda scope, *rest: [*scope, rest[3]],
    "Count": lambda scope, _, result: [*scope, result],
    "Cardinality": lambda scope, _, counts: [*scope, *counts],
    "Extremum": lambda scope, result, _: [*scope, result],
    "Element": lambda items, index, _, result: [index, result],
}
