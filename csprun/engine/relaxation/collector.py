"""Collects the linear rows that the propagators and the tables imply."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import pairwise, product
from math import prod

from csprun.engine.kernel.propagator import Propagator
from csprun.engine.kernel.rows import Rows, Solution, Term
from csprun.engine.lower.plan import NO_COST, Plan
from csprun.engine.lower.tabulated import Tabulated
from csprun.engine.relaxation.classes import Classes, over_classes
from csprun.engine.relaxation.columns import MOST_VALUES, Origin, Row
from csprun.engine.relaxation.envelopes import add_envelope
from csprun.model.domain import Domain
from csprun.model.expressions import Expression, Slot

MOST_TERMS = 150_000
MOST_TUPLES = 32  # over the classes of a table


class Collector(Rows):
    """Constraints are taken in order of their distance from the variable `cost`, until there are `MOST_TERMS`.

    With `NO_COST` they are taken in their own order.
    """

    def __init__(
        self, plan: Plan, cost: int, propagators: Sequence[Propagator], ends: Sequence[tuple[int, int]]
    ) -> None:
        self.plan = plan
        self.cost = cost
        self.propagators = propagators
        self.ends = ends
        self.domains = domains = list(plan.domains)
        for x in plan.intervals:  # as the engine holds them
            domains[x] = Domain.between(domains[x].min, domains[x].max)
        self.functions: dict[int, tuple[int, Sequence[int]]] = {}
        self.function_origins: dict[int, Origin] = {}
        self.tuples: list[tuple[Sequence[int], Classes, int]] = []  # for each share: a table's scope, and which tuple
        self._origin: Origin = 0
        self._separating = [each for each in propagators if type(each).violated_rows is not Propagator.violated_rows]
        self._defining: set[int] = set()
        self._classes: dict[Tabulated, Classes] = {}
        self._made: list[Row] = []  # by the constraint in hand
        self._defined: list[int] = []

    # For `Propagator.linear_rows`

    def add(self, low: int | None, terms: Sequence[Term], high: int | None) -> None:
        self._made.append(Row(low, terms, high, self._origin))

    def value(self, factor: int, x: int) -> Term:
        return Term(factor, x)

    def among(self, factor: int, x: int, indexes: Sequence[int]) -> Term:
        return Term(factor, x, indexes)

    def equals(self, factor: int, x: int, value: int) -> Term:
        domain = self.domains[x]
        return Term(factor, x, [domain.values().index(value)] if value in domain else [])

    def are_small(self, scope: Iterable[int]) -> bool:
        return all(self.domains[x].size <= MOST_VALUES and x not in self.plan.intervals for x in scope)

    def extremes(self, values: Sequence[Term]) -> tuple[int, int]:
        ends = [(factor * self.ends[x][0], factor * self.ends[x][1]) for factor, x, _ in values]
        return sum(map(min, ends)), sum(map(max, ends))

    def enclose(self, expression: Expression | None, scope: Sequence[int]) -> None:
        add_envelope(self, expression, scope)

    def rising_function(self, x: int, y: int) -> None:
        """They have the same index. If y is convex in x, it lies above each line through two neighbouring points."""
        points = list(zip(self.domains[x].values(), self.domains[y].values()))
        if self._defines(x, y, range(len(points))) or len(points) == 1:
            return
        steps = [(b[0] - a[0], b[1] - a[1]) for a, b in pairwise(points)]
        if all(p[1] * q[0] <= q[1] * p[0] for p, q in pairwise(steps)):
            straight = steps[0][1] * steps[-1][0] == steps[-1][1] * steps[0][0]
            for k in [0] if straight else sorted({int(len(steps) ** (i / 12)) - 1 for i in range(13)}):
                offset = steps[k][0] * points[k][1] - steps[k][1] * points[k][0]
                self.add(offset, [Term(steps[k][0], y), Term(-steps[k][1], x)], offset if straight else None)

    # Collecting

    def collect(self, check: Callable[[], None]) -> list[Row]:
        sources: list[tuple[Sequence[int], Callable[[], None], Origin]]
        sources = [(scope, partial(self._table, scope, table), t) for t, (scope, table) in enumerate(self.plan.tables)]
        linear = [each for each in self.propagators if type(each).linear_rows is not Propagator.linear_rows]
        sources += [(each.watched(), partial(each.linear_rows, self), each) for each in linear]
        on = defaultdict(list)
        for number, (scope, _, _) in enumerate(sources):
            for x in scope:
                on[x].append(number)
        pending = deque(dict.fromkeys(range(len(sources)) if self.cost == NO_COST else on.pop(self.cost, [])))
        met, rows, terms = set(pending), list[Row](), 0
        while pending:
            check()
            self._made, self._defined = [], []
            _, add_rows, self._origin = sources[pending.popleft()]
            add_rows()
            size = sum([len(term.indexes or "1") for row in self._made for term in row.terms])
            if terms + size <= MOST_TERMS:
                rows += self._made
                terms += size
            elif 2 * terms > MOST_TERMS:
                break
            for x in [*self._defined, *(term.x for row in self._made for term in row.terms)]:
                fresh = dict.fromkeys(
                    number for number in on.pop(x, ()) if number not in met and self.domains[x].size > 1
                )
                met.update(fresh)
                pending += fresh
        return rows

    def violated(self, solution: Solution) -> list[Row]:
        self._made = []
        for propagator in self._separating:
            self._origin = propagator
            propagator.violated_rows(self, solution)
        return self._made

    def _defines(self, x: int, y: int, image: Sequence[int]) -> bool:
        """Let y be a function of x, unless that could make a circle or a long chain."""
        if y in self.functions or y in self._defining or x in self.functions or not self.are_small([x]):
            return False
        self.functions[y], self._defined = (x, image), [x, y]
        self._defining.add(x)
        self.function_origins[y] = self._origin
        return True

    def _table(self, scope: Sequence[int], table: Tabulated) -> None:
        if linear := table.linear:
            self.add(
                linear.low, [Term(linear.coefficients.get(Slot(i), 0), x) for i, x in enumerate(scope)], linear.high
            )
            return
        if table not in self._classes:
            self._classes[table] = over_classes(table)
        images, classes, tuples = self._classes[table]
        if any(image and self._defines(scope[i], scope[1 - i], image) for i, image in enumerate(images)):
            return
        if not (self.are_small(scope) and classes and len(tuples) <= MOST_TUPLES):
            self.enclose(table.expression, scope)
        if not self.are_small(scope) or not classes:
            return

        def member(factor: int, i: int, k: int) -> Term:
            return Term(factor, scope[i], classes[i][k])

        if not any(-1 in row for row in tuples) and prod(map(len, classes)) - len(tuples) <= 2:
            for row in sorted(set(product(*(range(len(column)) for column in classes))) - set(tuples)):
                self.add(None, [member(1, i, k) for i, k in enumerate(row)], len(row) - 1)
        elif len(tuples) <= MOST_TUPLES:
            shares = {row: Term(1, ~t) for t, row in enumerate(tuples, len(self.tuples))}
            self.tuples += [(scope, self._classes[table], k) for k in range(len(tuples))]
            self.add(1, list(shares.values()), 1)
            for i, k in sorted({(i, k) for row in tuples for i, k in enumerate(row) if k >= 0}):
                self.add(None, [*(share for row, share in shares.items() if row[i] == k), member(-1, i, k)], 0)
