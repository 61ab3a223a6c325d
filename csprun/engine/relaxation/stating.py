"""States the linear program of a network."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from csprun.engine.domains import Domains
from csprun.engine.pulse import Pulse
from csprun.engine.relaxation.columns import LARGEST, Columns, Laid, Row
from csprun.engine.relaxation.program import LinearProgram
from csprun.engine.relaxation.rounding import Side, Slack
from csprun.engine.relaxation.rows import Rows

MOST_CUT = 40_000  # terms of a program that is worth cutting


def relaxation_of(source: Rows, domains: Domains, pulse: Pulse, cuts: bool) -> LinearProgram | None:
    """None if nothing linear bears on the objective."""
    from csprun.engine.relaxation.highs import Highs

    plan, charge = source.plan, pulse.charge
    found = source.collect(pulse.check)
    charge(1000 * sum([20 + len(row.terms) for row in found]))
    columns = Columns(source, found)
    bounds = columns.bounds()
    rows: list[Laid] = []
    origins: list[Any] = []
    for row in found:
        charge(500 * len((laid := columns.laid(row)).factors))
        if binding := _binding(laid, bounds):
            rows.append(binding)
            origins.append(row)
    if not rows:
        return None
    # The exact sum takes the best of each variable's values, so the links have no part in it.
    links, cost = [columns.laid(row) for row in columns.links], columns.value.get(plan.cost, -1)
    if cuts and cost >= 0 and sum([len(row.factors) for row in rows]) <= MOST_CUT:
        from csprun.engine.relaxation.separation import Separation

        sides = [_sides(*each) for each in zip(rows + links, origins + columns.links)]
        others = partial(_found_by_constraints, source, columns)
        for cut in Separation(Highs(rows + links, bounds, cost), sides, bounds, others, charge).cuts():
            rows.append(Laid(-cut.constant, cut.factors, None))
            origins.append(cut.origin)
    reaches, statement = [_reach(row, bounds) for row in rows], plan.provenance and (source, columns, origins)
    return LinearProgram(domains, columns, rows, reaches, Highs(rows + links, bounds, cost), plan.cost, statement)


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


def _sides(laid: Laid, row: Row) -> list[Slack]:
    sides = [] if laid.low is None else [Slack(laid.factors, -laid.low, Side(row, 1))]
    if laid.high is not None:
        sides.append(Slack({j: -factor for j, factor in laid.factors.items()}, laid.high, Side(row, -1)))
    return sides


def _found_by_constraints(source: Rows, columns: Columns, values: Sequence[float]) -> Iterator[Slack]:
    def shares(x: int) -> Sequence[float] | None:
        """Of each of its values in the solution."""
        if x in columns.listed:
            shared = columns.listed[x]
            return [values[j] for j in shared] if len(set(shared)) == len(shared) else None
        size = source.domains[x].size
        return [1.0] if size == 1 else [1 - values[j], values[j]] if size == 2 and (j := columns.value.get(x)) is not None else None

    for row in source.violated(shares):
        yield from _sides(columns.laid(row), row)
