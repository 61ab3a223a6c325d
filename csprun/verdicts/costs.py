"""What a run has cost: in time or in a count, or in the quality of its solutions."""

import math
from collections.abc import Sequence

from csprun.config.records import record_in
from csprun.config.settings import COUNTED_LIMITS
from csprun.errors import CsprunError, InputError, warn
from csprun.results.bounds import primal_gap, steps_in
from csprun.results.numbers import number
from csprun.results.row import SOLVED, STOPPED, Row
from csprun.verdicts.effects import Cost
from csprun.verdicts.metrics import Metric


def favours_the_slower(metric: str) -> str:
    return f"the {metric} of a run that a time limit has stopped favour the slower configuration"


def _measured(row: Row, metric: Metric) -> float | None:
    cell = row.cell(metric.name)
    try:
        value = cell if cell is None or isinstance(cell, int | float) else number(str(cell))
    except CsprunError as error:
        raise InputError(f"in the column {metric.name}, {error.cause}") from None
    return None if value is None or math.isnan(value) else value


def cost_of(row: Row, metric: Metric) -> Cost:
    """An unsolved run costs its time limit, or else what it spent."""
    solved, value = row.status in SOLVED, _measured(row, metric)
    if (solved and value is None) or (value or 0) < 0:
        hint = ", which only --ac ac3 counts" if metric.name == "checks" else ""
        raise InputError(f"the runs of {row.config} give no cost in {metric.name}{hint}: choose another --metric")
    if solved:
        return Cost(value, True)
    if metric.is_time and row.time_limit:
        return Cost(row.time_limit, False)
    if row.status == "TIMEOUT" and not metric.is_time and metric.name != "work":
        warn(favours_the_slower(metric.words))
    return Cost(value if row.status in STOPPED else None, False)


class Yardstick:
    """Measures the solutions of runs on one instance against the best value that some given runs have found."""

    def __init__(self, rows: Sequence[Row]) -> None:
        sense = next((row.sense for row in rows if row.sense), None)
        if sense not in ("minimize", "maximize"):
            raise InputError(f"the rows of {rows[0].instance} do not say whether it is minimised: add a column sense")
        self.sign = 1 if sense == "minimize" else -1
        self.best = self.sign * min(self.sign * row.objective for row in rows if row.objective is not None)
        limits = [record_in(row.options) for row in rows]
        is_counted = any(limit.get(name) for limit in limits for name in COUNTED_LIMITS)
        self.clock = "work" if is_counted else "time"
        ends = [limit.get("work_limit") if is_counted else row.time_limit for row, limit in zip(rows, limits)]
        self.horizon = max(end or row.cell(self.clock) or 0 for row, end in zip(rows, ends))

    def gap(self, value: int | None) -> float:
        """1 for no solution, and negative for a value that beats the best."""
        if value is None:
            return 1.0
        return math.copysign(primal_gap(value, self.best), 1 if self.sign * value >= self.sign * self.best else -1)

    def mean_gap(self, row: Row) -> float:
        """The primal integral over the horizon. A run with no `bounds` found its value as it ended."""
        if row.objective is None or not self.horizon:
            return self.gap(row.objective)
        steps = [(getattr(step, self.clock) or 0, step.objective) for step in steps_in(row.bounds or "")]
        area, since, gap = 0.0, 0.0, 1.0
        for moment, value in steps or [(row.cell(self.clock) or 0, row.objective)]:
            if moment < self.horizon:
                area += gap * (moment - since)
                since, gap = moment, self.gap(value)
        return (area + gap * (self.horizon - since)) / self.horizon

    def quality(self, row: Row, metric: Metric) -> float:
        return self.gap(row.objective) if metric.name == "objective" else self.mean_gap(row)
