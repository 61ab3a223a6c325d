"""The score of a training run, by which a tuning ranks its candidates, and the cap at which such a run is stopped."""

import math
from collections.abc import Sequence

from csprun.config.settings import Options
from csprun.results import clock
from csprun.results.row import SOLVED, Row
from csprun.verdicts.costs import Yardstick, cost_of
from csprun.verdicts.metrics import Metric
from csprun.verdicts.rule import Rule

CAP, PENALTY = 8, 2  # times the best run of a problem, where another is stopped; times what an unsolved run spent
_LEAST_CAPS = {"time_limit": 0.5, "node_limit": 500, "work_limit": 5_000_000}


class Scoring:
    """A score is a logarithm, and never changes once it is given. Problems go by their numbers.

    A problem counts by quality if the metric says so, or if the first runs that found a solution left it open.
    Those runs are its yardstick from then on.
    """

    def __init__(self, rule: Rule) -> None:
        self.rule = rule
        self._quality = rule.metric if rule.metric.is_quality else Metric("objective")
        self._fastest: dict[int, Row] = {}
        self._yardsticks: dict[int, Yardstick] = {}

    def scores(self, problems: Sequence[int], rows: Sequence[Row]) -> list[float]:
        """Of a batch of runs. The order in which they ended changes nothing."""
        if clock.uses_several_cores(rows):
            rows = list(map(clock.on_the_clock, rows))
        for problem in dict.fromkeys(problems):
            self._note(problem, [row for number, row in zip(problems, rows) if number == problem])
        speeds = [0.0] * len(rows) if self.rule.metric.is_quality else self._for_speed(rows)
        return [speed + self._for_quality(*run) for speed, run in zip(speeds, zip(problems, rows))]

    def tells(self, row: Row) -> bool:
        """Whether the run has got anywhere."""
        by_quality = self.rule.metric.is_quality or self.rule.open_by_quality
        return (row.status in SOLVED and not self.rule.metric.is_quality) or (by_quality and row.objective is not None)

    def _note(self, problem: int, rows: Sequence[Row]) -> None:
        if problem in self._yardsticks:
            return
        solved = [row for row in (self._fastest.get(problem), *rows) if row and row.status in SOLVED]
        if solved and not self.rule.metric.is_quality:
            self._fastest[problem] = min(solved, key=lambda row: cost_of(row, self.rule.metric).value or 0)
        elif any(map(self.tells, rows)):
            self._yardsticks[problem] = Yardstick(rows)

    def _for_speed(self, rows: Sequence[Row]) -> list[float]:
        costs = [cost_of(row, self.rule.metric) for row in rows]
        worst = CAP * max(cost.value or 0 for cost in costs)
        spent = [worst if value is None else value * (1 if solved else PENALTY) for value, solved in costs]
        return [math.log(each + (self.rule.shift or self.rule.metric.shift(0))) for each in spent]

    def _for_quality(self, problem: int, row: Row) -> float:
        """0 for a run with no solution, and less for any other."""
        if problem not in self._yardsticks:
            return 0.0
        gap, shift = self._yardsticks[problem].quality(row, self._quality), self._quality.shift(0)
        return math.copysign(math.log1p(abs(gap) / shift), gap) - math.log1p(1 / shift)

    def cap(self, problem: int, options: Options) -> tuple[str, float] | None:
        """From earlier batches alone."""
        metric = self.rule.metric
        column = "time" if metric.is_time else "nodes" if metric.name == "nodes" else "work"
        limit = {"time": "time_limit", "nodes": "node_limit", "work": "work_limit"}[column]
        if problem not in self._fastest or not (spent := self._fastest[problem].cell(column)):
            return None
        cap = max(CAP * spent, _LEAST_CAPS[limit])
        if cap >= (getattr(options, limit) or math.inf):
            return None
        return limit, round(cap, 2) if metric.is_time else int(cap)
