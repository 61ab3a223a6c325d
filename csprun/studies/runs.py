"""Runs that are asked for a batch at a time. Each is an ordinary row, and one that the file has is not made again."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from csprun.config.settings import COUNTED_LIMITS
from csprun.errors import InputError, WrongAnswer, unknown, warn
from csprun.runs.campaign import Campaign
from csprun.runs.jobs import Configuration, Instance, Job, Key
from csprun.runs.progress import Progress
from csprun.runs.results_file import ResultsFile, earlier_cells
from csprun.studies.comparing import Cells, cost_of
from csprun.verdicts.effects import Contest, Effect, Rule, effect
from csprun.verdicts.metrics import TIMES, USUAL, Metric

SECONDS, WORK = 10.0, 10**10  # the limit of a run, where none is given


def limited(keys: Mapping[str, Any], metric: Metric) -> dict[str, Any]:
    """A count needs a limit that is counted too, for the result to repeat."""
    if not metric.is_time and metric.name not in (*USUAL, *TIMES, "restarts", "memory_mb") and "plugin" not in keys:
        raise unknown("metric", metric.name, USUAL)
    unlimited = keys.keys().isdisjoint(("time_limit", *COUNTED_LIMITS))
    return dict(keys) | (({"time_limit": SECONDS} if metric.is_time else {"work_limit": WORK}) if unlimited else {})


class Runs:
    def __init__(self, instances: Sequence[Instance], out: Path, at_once: int, scheduler: str | None) -> None:
        self.instances, self.out, self.at_once, self.scheduler = instances, out, at_once, scheduler
        self.rows: dict[Key, Cells] = {}
        self.taken: set[Key] = set()
        self._checked: dict[str, Configuration] = {}

    @contextmanager
    def opened(self, baseline: Configuration) -> Iterator[None]:
        """The instances then have the names that the file has for them."""
        campaign = Campaign(self.instances, [baseline], self.out)
        with ResultsFile(self.out, campaign.columns) as self._results:
            self._resumes = bool(campaign.finished())
            self.instances, self.rows = campaign.instances, dict(earlier_cells(self.out)) if self._resumes else {}
            self._results.prepare()
            yield

    @contextmanager
    def showing(self, most: int) -> Iterator[None]:
        with Progress(most, 0) as self._progress:
            yield

    def cells(self, jobs: Sequence[Job]) -> list[Cells]:
        fresh = {
            job.configuration.name: job.configuration for job in jobs if job.configuration.name not in self._checked
        }
        if fresh and self._resumes:
            Campaign([], list(fresh.values()), self.out).finished()  # refuses a name that meant something else
        self._checked |= fresh
        missing = {job.key: job for job in jobs if job.key not in self.rows}
        self._progress.skip(len({job.key for job in jobs} - self.taken - missing.keys()))
        self.taken |= {job.key for job in jobs}
        if missing:
            needed = list({job.configuration.name: job.configuration for job in missing.values()}.values())
            campaign = Campaign(self.instances, needed, self.out, others=len(self._checked) - len(needed))
            with closing(campaign.record(missing.values(), self._results, self.at_once, self.scheduler, None)) as rows:
                for row in rows:
                    self.rows[row.instance, row.config, row.seed] = row.cells()
                    self._progress.note(row)
        return self._trusted([self.rows[job.key] for job in jobs])

    def _trusted(self, rows: list[Cells]) -> list[Cells]:
        if all(row["status"] in ("ERROR", "UNSUPPORTED") for row in self.rows.values()):
            raise InputError(f"no run has worked: {rows[0]['message']}")
        answers: dict[str, set[str]] = {}
        for row in map(self.rows.__getitem__, self.taken):
            claim = {"UNSAT": "none", "SAT": "some", "OPTIMUM": str(row["objective"]), "WRONG": "wrong"}.get(
                row["status"]
            )
            answers.setdefault(row["instance"], set()).update(filter(None, [claim]))
        if doubtful := sorted(name for name, claims in answers.items() if len(claims) > 1 or "wrong" in claims):
            raise WrongAnswer(f"there are wrong or contradictory answers on {', '.join(doubtful)}", self.out)
        return rows

    def effect(
        self, mine: Configuration, theirs: Configuration, problems: Sequence[tuple[Instance, int]], rule: Rule
    ) -> Effect:
        rows = self.cells([Job(instance, each, seed) for instance, seed in problems for each in (mine, theirs)])
        if rule.metric.is_time and {row.get("execution") for row in rows} - {None, "", "compiled"}:
            warn("a plugin was interpreted, so its times do not measure it: see `csprun explain`")
        contests: dict[Instance, Any] = {instance: Contest(instance.family, [], []) for instance, _ in problems}
        for (instance, _), own, other in zip(problems, rows[::2], rows[1::2]):
            contests[instance].mine.append(cost_of(own, rule.metric))
            contests[instance].theirs.append(cost_of(other, rule.metric))
        return effect(list(contests.values()), rule)
