"""Optimisation over time: how soon each configuration came near the best known objective value."""

from itertools import permutations
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from csprun.errors import InputError
from csprun.report.comparison import Comparison
from csprun.report.table import Table, cells, count, from_columns
from csprun.results.bounds import primal_gap, steps_in


class Course(NamedTuple):
    """One run's improvements. Its clock is the time, or the work."""

    instance: str
    config: str
    moments: list[float]
    values: list[int]
    end: float
    proved: bool


class Courses:
    """A run without `bounds` is taken to have found its value as it ended."""

    def __init__(self, block: Comparison) -> None:
        if not block.metric.is_time and block.metric.name != "work":
            raise InputError(f"bounds are kept against time and work, and not against {block.metric.name}")
        self.block, self.clock = block, "time" if block.metric.is_time else "work"
        runs = block.runs[block.runs.instance.isin(block.runs.instance[block.runs.objective.notna()])]
        if runs.empty:
            raise InputError("there is no optimisation run: no row has an objective")
        self.signs = runs.groupby("instance").sense.max().map({"minimize": 1, "maximize": -1}).to_dict()
        for instance in (name for name, sign in self.signs.items() if pd.isna(sign)):
            raise InputError(f"the rows of {instance} do not say whether it is minimised: add a column sense")
        self.all = list(map(self._course, runs.itertuples()))
        self.best: dict[str, int] = {}
        for course in filter(lambda course: course.values, self.all):
            rivals = course.values[-1], self.best.get(course.instance, course.values[-1])
            self.best[course.instance] = (min if self.signs[course.instance] > 0 else max)(rivals)
        ends = runs.time_limit.fillna(runs.time) if self.clock == "time" else runs.work
        self.horizon = ends.groupby(runs.instance).max().to_dict()

    def _course(self, run: Any) -> Course:
        end, found = np.nan_to_num(getattr(run, self.clock)), pd.notna(run.objective) and run.status != "WRONG"
        steps = [(getattr(step, self.clock) or 0, step.objective) for step in steps_in(run.bounds)] or [
            (end, run.objective)
        ]
        moments, values = map(list, zip(*steps)) if found else ([], [])
        return Course(run.instance, run.config, moments, values, end, run.status == "OPTIMUM")

    def gaps(self, course: Course) -> list[float]:
        """Before its first solution, and after each."""
        return [1.0, *(primal_gap(value, self.best[course.instance]) for value in course.values)]

    def integral(self, course: Course) -> float:
        horizon = self.horizon[course.instance]
        return float(np.dot(self.gaps(course), np.diff(np.minimum([0, *course.moments, horizon], horizon))))

    def to_best(self, course: Course) -> float:
        """The horizon, for a run that never got there."""
        return course.moments[-1] if self.gaps(course)[-1] == 0 else self.horizon[course.instance]


def borda(block: Comparison, signs: dict[str, int]) -> dict[str, float]:
    """As in the MiniZinc Challenge: a point for each rival with a worse answer, and a share by speed for an equal."""
    scores = dict.fromkeys(block.configs, 0.0)
    matrices = [
        matrix.to_dict("index")
        for matrix in (block.solved, block.matrix("objective"), block.matrix("status"), block.cost)
    ]
    for instance, sign in signs.items():
        solved, values, statuses, costs = (matrix[instance] for matrix in matrices)
        answers = {c: (solved[c], -sign * values[c]) for c in scores if pd.notna(values[c]) and statuses[c] != "WRONG"}
        for a, b in permutations(scores, 2):
            if a in answers and answers[a] == answers.get(b):
                scores[a] += costs[b] / (costs[a] + costs[b]) if costs[a] + costs[b] else 0.5
            else:
                scores[a] += a in answers and (b not in answers or answers[a] > answers[b])
    return scores


def anytime(block: Comparison) -> Table:
    courses = Courses(block)
    measures = [
        (c.config, c.instance, courses.gaps(c)[-1] == 0, courses.to_best(c), courses.integral(c)) for c in courses.all
    ]
    frame = pd.DataFrame(measures, columns=["config", "instance", "reached", "to_best", "integral"])
    means = frame.groupby(["config", "instance"]).mean().groupby("config").mean().reindex(block.configs)
    data = pd.DataFrame(
        {
            "config": block.configs,
            f"{courses.clock}_to_best": means.to_best,
            "primal_integral": means.integral,
            "borda": pd.Series(borda(block, courses.signs)),
            "reached_best": means.reached * len(courses.signs),
            "instances": len(courses.signs),
        }
    )
    columns = {
        "config": block.names(block.configs),
        f"reached the best ({len(courses.signs)})": cells(data.reached_best, count, max),
        f"{courses.clock} to the best": cells(means.to_best, block.show, min),
        "primal integral": cells(means.integral, block.show, min),
        "Borda": cells(data.borda, "{:.2f}".format, max),
    }
    table = from_columns("Optimisation over time", data, columns)
    table.notes = [
        "The best is that of any run. The middle columns are means, where a run that misses it counts at the limit."
    ]
    return table
