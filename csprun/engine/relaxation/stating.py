"""States the linear program of a network."""

from collections.abc import Iterator, Sequence
from functools import partial
from operator import mul
from typing import TYPE_CHECKING

from csprun.engine.kernel.pulse import Pulse
from csprun.engine.kernel.rows import Solution
from csprun.engine.relaxation.collector import Collector
from csprun.engine.relaxation.columns import LARGEST, Columns, Laid, Row
from csprun.engine.relaxation.rounding import Bound, Rounding, Side, Slack
from csprun.engine.relaxation.tableau import Tableau

if TYPE_CHECKING:
    from csprun.engine.relaxation.highs import Highs

MOST_CELLS = 60_000  # of a dense tableau
MOST_CUT = 40_000  # terms of a program that is worth cutting


class Statement:
    """It has no `rows` if nothing linear bears on the objective. `origins` tells a proof what each row comes from."""

    def __init__(self, source: Collector, pulse: Pulse) -> None:
        found = source.collect(pulse.check)
        pulse.charge(1000 * sum([20 + len(row.terms) for row in found]))
        self.source, self.columns = source, Columns(source, source.functions, found)
        self.bounds, self.cost = self.columns.bounds(), self.columns.value.get(source.cost, -1)
        self.rows: list[Laid] = []
        self.origins: list[Row | Side | Bound | Rounding] = []
        for row in found:
            pulse.charge(500 * len((laid := self.columns.laid(row)).factors))
            if binding := _binding(laid, self.bounds):
                self.rows.append(binding)
                self.origins.append(row)
        # The exact sum takes the best of each variable's values, so the links have no part in it.
        self.links = [self.columns.laid(row) for row in self.columns.links]

    def solver(self) -> "Highs | Tableau":
        rows = self.rows + self.links
        if len(rows) * len(self.bounds) > MOST_CELLS:
            return self.highs()
        return Tableau(rows, self.bounds, self.cost)

    def highs(self) -> "Highs":
        """With the rows first."""
        from csprun.engine.relaxation.highs import Highs

        return Highs(self.rows + self.links, self.bounds, self.cost)

    def reaches(self) -> list[int]:
        """Of each row, how large its terms can add up to be."""
        return [_reach(row, self.bounds) for row in self.rows]

    def add_cuts(self, pulse: Pulse, work: int, best: int | None) -> bool:
        """They follow the other rows. Return whether there are any. `best` is the cost of a solution."""
        if self.cost < 0 or not 0 < sum([len(row.factors) for row in self.rows]) <= MOST_CUT:
            return False
        from csprun.engine.relaxation.separation import Separation

        sides = [_sides(*each) for each in zip(self.rows + self.links, self.origins + self.columns.links)]
        cuts = Separation(self.highs(), sides, self.bounds, self._found_by_constraints, pulse.charge).cuts(work, best)
        self.rows += [Laid(-cut.constant, cut.factors, None) for cut in cuts]
        self.origins += [cut.origin for cut in cuts]
        return bool(cuts)

    def _found_by_constraints(self, values: Sequence[float]) -> Iterator[Slack]:
        for row in self.source.violated(Solution(partial(self._value, values), partial(self._shares, values))):
            yield from _sides(self.columns.laid(row), row)

    def _value(self, values: Sequence[float], x: int) -> float | None:
        if x in self.columns.value and self.source.domains[x].size > 2:
            return values[self.columns.value[x]]
        shares = self._shares(values, x) if x in self.columns.value or x in self.columns.listed else None
        return None if shares is None else sum(map(mul, shares, self.source.domains[x].values()))

    def _shares(self, values: Sequence[float], x: int) -> Sequence[float] | None:
        if shared := self.columns.listed.get(x):
            return [values[j] for j in shared] if len(set(shared)) == len(shared) else None
        if (size := self.source.domains[x].size) == 2 and x in self.columns.value:
            return [1 - values[self.columns.value[x]], values[self.columns.value[x]]]
        return [1.0] if size == 1 else None


def _reach(row: Laid, bounds: Sequence[tuple[int, int]]) -> int:
    terms = [abs(factor) * max(-bounds[j][0], bounds[j][1], 1) for j, factor in row.factors.items()]
    return sum(terms) + abs(row.low or 0) + abs(row.high or 0)


def _binding(row: Laid, bounds: Sequence[tuple[int, int]]) -> Laid | None:
    """Without a side that cannot be violated. None if none is left, or if the row is too large to be summed."""
    ends = [(factor * bounds[j][0], factor * bounds[j][1]) for j, factor in row.factors.items()]
    low = None if row.low is None or row.low <= sum(map(min, ends)) else row.low
    high = None if row.high is None or row.high >= sum(map(max, ends)) else row.high
    row = Laid(low, row.factors, high)
    return row if row.factors and (low, high) != (None, None) and _reach(row, bounds) < LARGEST else None


def _sides(laid: Laid, row: Row | Side | Bound | Rounding) -> list[Slack]:
    sides = [] if laid.low is None else [Slack(laid.factors, -laid.low, Side(row, 1))]
    if laid.high is not None:
        sides.append(Slack({j: -factor for j, factor in laid.factors.items()}, laid.high, Side(row, -1)))
    return sides
