"""Brings the runs of a report before the judge."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

import pandas as pd

from csprun.errors import warnings_to
from csprun.results.row import CERTIFICATION, KINDS, PLUGIN_FILES, Row
from csprun.verdicts.judge import Judgement, Sides, Weighed, judgement_of, refused, weigh
from csprun.verdicts.metrics import USUAL
from csprun.verdicts.objections import objection_to
from csprun.verdicts.rule import Rule

_JUDGED = (  # with the metrics. A message may hold a path, which a page must not show
    *("instance", "family", "config", "status", "load_time", "time_limit", "solutions", "objective", "sense"),
    *("proved_bound", "bounds", "options", "instance_sha256", "solver_version", "cores"),
)


def rows_of(runs: pd.DataFrame, metric: str) -> list[Row]:
    """With None where the frame has NaN."""

    def cells(name: str) -> list[object]:
        return list(runs[name].astype(object).where(runs[name].notna(), None).tolist())

    columns = dict.fromkeys([*_JUDGED, *USUAL, metric, CERTIFICATION, PLUGIN_FILES])
    known, extra = [name for name in columns if name in KINDS], [name for name in columns if name not in KINDS]
    return [
        Row(**dict(zip(known, values)), extra=dict(zip(extra, others)))
        for values, others in zip(zip(*map(cells, known)), zip(*map(cells, extra)))
    ]


class Evidence:
    """The runs of a block, in which every configuration has run every instance.

    An `alarm` about the whole report rules out every verdict.
    """

    def __init__(self, runs: pd.DataFrame, instances: Sequence[str], metric: str, alarm: str | None) -> None:
        self._runs, self._instances, self._metric, self._alarm = runs, instances, metric, alarm
        self._objections: dict[frozenset[str], str | None] = {}
        self.has_objected = False

    @cached_property
    def _rows(self) -> dict[str, dict[str, list[Row]]]:
        """By configuration and by instance, in the order of the seeds."""
        rows = defaultdict[str, dict[str, list[Row]]](lambda: defaultdict(list))
        for row in rows_of(self._runs.sort_values("seed", kind="stable"), self._metric):
            rows[row.config][row.instance].append(row)
        return rows

    def _of(self, configs: Sequence[str], instance: str) -> list[Row]:
        return [row for config in configs for row in self._rows[config][instance]]

    def _objection(self, configs: Sequence[str]) -> str | None:
        if (key := frozenset(configs)) not in self._objections:
            self._objections[key] = objection_to([row for name in self._instances for row in self._of(configs, name)])
        return self._objections[key]

    def objection(self, configs: Sequence[str]) -> str | None:
        """Why these cannot be compared. Mostly there is none to any, which takes one look at the rows."""
        found = self._alarm or (self._objection(list(self._rows)) and self._objection(configs))
        self.has_objected |= bool(found)
        return found

    def weighed(self, mine: Sequence[str], theirs: Sequence[str], rule: Rule) -> list[Weighed]:
        with warnings_to(lambda _: None):  # the report has given them
            return [weigh(Sides(self._of(mine, name), self._of(theirs, name)), rule) for name in self._instances]

    def judge(self, mine: Sequence[str], theirs: Sequence[str], rule: Rule) -> Judgement:
        """Several configurations on one side are pooled."""
        objection = self.objection([*mine, *theirs])
        return refused(objection) if objection else judgement_of(self.weighed(mine, theirs, rule), rule)

    def options(self, config: str) -> str:
        return self._rows[config][self._instances[0]][0].options
