"""A campaign of one candidate against baselines, which stops as soon as its verdicts are settled."""

import hashlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from csprun.errors import CsprunError, InputError, warn
from csprun.results.numbers import number
from csprun.results.row import SOLVED, STOPPED
from csprun.runs.campaign import Campaign
from csprun.runs.jobs import Configuration, Instance, Job, Key
from csprun.runs.progress import Progress
from csprun.runs.results_file import ResultsFile, earlier_cells
from csprun.verdicts.effects import Cost, Effect, Rule
from csprun.verdicts.metrics import Metric
from csprun.verdicts.race import Pair, Race
from csprun.verdicts.wording import favours_the_slower

Cells = Mapping[str, Any]


def _number(cell: Any) -> float | None:
    value = number(str(cell)) if cell is not None else None
    return value if value == value else None


def cost_of(cells: Cells, metric: Metric) -> Cost:
    solved = cells["status"] in SOLVED
    try:
        value = _number(cells.get(metric.name))
    except CsprunError as error:
        raise InputError(f"in the column {metric.name}, {error.cause}") from None
    if (solved and value is None) or (value or 0) < 0:
        hint = ", which only --ac ac3 counts" if metric.name == "checks" else ""
        raise InputError(f"the runs of {cells['config']} give no cost in {metric.name}{hint}: choose another --metric")
    if metric.is_time and not solved:
        return Cost(_number(cells.get("time_limit")) or (value if cells["status"] in STOPPED else None), False)
    if cells["status"] == "TIMEOUT" and metric.name != "work":
        warn(favours_the_slower(metric.words))
    return Cost(value if solved or cells["status"] in STOPPED else None, solved)


class Comparing:
    """`budget` is in CPU seconds, over all the runs that the comparison takes in, earlier ones too."""

    def __init__(
        self,
        instances: Sequence[Instance],
        configurations: Sequence[Configuration],
        out: Path,
        rule: Rule,
        budget: float | None,
    ) -> None:
        self.campaign, self.budget = Campaign(instances, configurations, out), budget
        self.candidate, *self.baselines = configurations
        self.rule = replace(rule, alpha=rule.alpha / len(self.baselines))
        self.rows: dict[Key, Cells] = {}
        self.races: dict[str, Race] = {}
        self.taken: set[Key] = set()
        self.spent = 0.0

    @property
    def most_runs(self) -> int:
        return len(self.campaign.instances) * sum(len(each.seeds) for each in self.campaign.configurations)

    def _job(self, configuration: Configuration, instance: int, turn: int) -> Job:
        return Job(self._order[instance], configuration, configuration.seeds[turn])

    def _pair(self, baseline: Configuration, instance: int, turn: int) -> Pair | None:
        mine, theirs = (self.rows.get(self._job(each, instance, turn).key) for each in (self.candidate, baseline))
        if mine is None or theirs is None:
            return None
        statuses = {mine["status"], theirs["status"]}
        optima = {str(cells["objective"]) for cells in (mine, theirs) if cells["status"] == "OPTIMUM"}
        if (
            "WRONG" in statuses
            or len(optima) > 1
            or ("UNSAT" in statuses and statuses & {"SAT", "OPTIMUM", "FEASIBLE"})
        ):
            self.doubtful.add(mine["instance"])
        return cost_of(mine, self.rule.metric), cost_of(theirs, self.rule.metric)

    def _take(self, key: Key) -> None:
        self.taken.add(key)
        self.spent += _number(self.rows[key].get("time")) or 0

    @property
    def is_spent(self) -> bool:
        return self.budget is not None and self.spent >= self.budget

    def _jobs(self) -> Iterator[Job]:
        for turn in range(len(self.candidate.seeds)):
            for instance in range(len(self._order)):
                running = [each for each in self.baselines if not self.races[each.name].is_over]
                if not running or self.is_spent:
                    return
                for job in (self._job(each, instance, turn) for each in (self.candidate, *running)):
                    if job.key not in self.rows:
                        yield job

    def _advance(self, look: Callable[[str, Race, Effect], object]) -> None:
        for baseline in self.baselines:
            race, count = self.races[baseline.name], len(self._order)
            before = race.entered
            for found in race.advance():
                look(baseline.name, race, found)
            for step in range(before, race.entered):
                for key in {
                    self._job(each, step % count, step // count).key for each in (self.candidate, baseline)
                } - self.taken:
                    self._take(key)

    def run(self, at_once: int, scheduler: str | None, look: Callable[[str, Race, Effect], object]) -> None:
        campaign, seed = self.campaign, self.candidate.seeds[0]
        self.doubtful: set[str] = set()  # the instances with a wrong answer, or with two that disagree
        with ResultsFile(campaign.out, campaign.columns) as results:
            if campaign.finished():
                self.rows.update(earlier_cells(campaign.out))
            results.prepare()
            self._order = sorted(
                campaign.instances, key=lambda each: hashlib.sha256(f"{seed} {each.name}".encode()).digest()
            )
            families, rounds = [instance.family for instance in self._order], len(self.candidate.seeds)
            self.races = {
                each.name: Race(families, rounds, self.rule, partial(self._pair, each)) for each in self.baselines
            }
            self._advance(look)
            rows = campaign.record(self._jobs(), results, at_once, scheduler, None)
            with closing(rows), Progress(self.most_runs, len(self.taken), shown=False) as progress:
                for row in rows:
                    self.rows[row.instance, row.config, row.seed] = row.cells()
                    self._take((row.instance, row.config, row.seed))
                    progress.note(row)
                    self._advance(look)
                    if all(race.is_over for race in self.races.values()):
                        break
