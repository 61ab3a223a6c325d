"""Tunes on one part of the instances, and judges the winner on the other."""

import math
import shlex
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from csprun.config.parameters import owner, parameters_of
from csprun.config.settings import COUNTED_LIMITS, FIELDS, flag
from csprun.errors import Clash, InputError, unknown
from csprun.runs.campaign_file import CONFIG_KEYS, OVERRIDES, configuration_of, configuration_of_flags
from csprun.runs.jobs import Configuration, Instance, Job
from csprun.studies.comparing import Cells, cost_of
from csprun.studies.racing import Racing, Run
from csprun.studies.runs import Runs, limited
from csprun.studies.space import Point, Space
from csprun.studies.splitting import Split, split
from csprun.verdicts.effects import FEWEST, Effect, Rule

FEWEST_RUNS = 40
TEST_SHARE = 0.3  # of the budget, at most
CAP, PENALTY = 8, 2  # times the best run of a problem, where another is stopped; times what an unsolved run spent
MOST_SEEDS = 10  # of a training instance. The seed after those is the test's
_LEAST_CAPS = {"time_limit": 0.5, "node_limit": 500, "work_limit": 5_000_000}


@dataclass
class Tuning:
    """`effect` is the winner's against the baseline on the test part. That on the `training` part flatters it.

    `candidates` has each one's values, its number of `runs`, and its `cost` there over the typical candidate's.
    """

    best: dict[str, Any]
    flags: str
    winner: str
    baseline: str
    effect: Effect
    training: Effect
    rule: Rule
    split: Split
    space: Space
    candidates: pd.DataFrame
    runs: int
    rows: pd.DataFrame | None = None

    @property
    def verdict(self) -> str:
        return self.effect.verdict

    def plot(self) -> Any:
        """The cost against each parameter, as a matplotlib Figure."""
        from csprun.studies.plots import tuning_figure

        return tuning_figure(self)


class Tuner:
    """`against` makes the baseline's keys from those of the untuned configuration."""

    def __init__(
        self, keys: Mapping[str, Any], rule: Rule, against: Callable[[dict[str, Any]], dict[str, Any]] | None = None
    ) -> None:
        keys = limited(keys, rule.metric)
        self.seed, self.rule = keys.pop("seed", 0), rule
        if type(self.seed) is not int:
            raise InputError(f"the seed must be an integer, not {self.seed!r}")
        self.space, self._configurations = Space(keys), dict[Point, Configuration]()
        for name in {each.name for each in self.space.dimensions} & {*OVERRIDES, *COUNTED_LIMITS}:
            raise InputError(f"{flag(name)} cannot be tuned")
        self._check_corners()
        untuned = self.space.untuned()
        baseline = configuration_of_flags(against(untuned) if against else untuned, [0], unnamed=COUNTED_LIMITS)
        self.baseline = baseline if against else replace(baseline, name=f"{baseline.name} (untuned)")

    def _check_corners(self) -> None:
        """A dimension may clash with the others' first values, so it is refused only if each of its corners is."""
        corners, faults = list(self.space.corners()), list[Clash]()
        for point in corners:
            try:
                self.space.take_types(parameters_of(self._configuration(point).options))
            except Clash as clash:
                faults.append(clash)
        if len(faults) == len(corners):
            raise faults[0]
        for key in self.space.keys.keys() - set(CONFIG_KEYS):
            if not any(owner(each.options, key) for each in self._configurations.values()):
                known = [
                    name.partition("_")[2]
                    for each in self._configurations.values()
                    for name in parameters_of(each.options)
                ]
                raise unknown("option or parameter", key, [*known, *FIELDS])
        self._configurations.clear()

    def _configuration(self, point: Point) -> Configuration:
        if point not in self._configurations:
            keys, values = self.space.keys_at(point), self.space.values(point)
            words = [keys.get("name", "candidate"), *(f"{name}={value}" for name, value in values.items())]
            made = configuration_of({**keys, "name": "-"}, Path(), [])
            self._configurations[point] = replace(made, name=" ".join(words), parameters={**made.parameters, **values})
        return self._configurations[point]

    def _is_valid(self, point: Point) -> bool:
        try:
            return bool(self._configuration(point))
        except InputError:
            return False

    def tune(
        self, instances: Sequence[Instance], budget: int, out: Path, at_once: int, scheduler: str | None
    ) -> Tuning:
        if type(budget) is not int or budget < FEWEST_RUNS:
            raise InputError(f"a tuning needs at least {FEWEST_RUNS} runs, not {budget!r}")
        most_tested = max(int(budget * TEST_SHARE / 2), FEWEST)
        split(instances, self.seed, most_tested)
        self.runs = Runs(instances, out, at_once, scheduler)
        with self.runs.opened(self.baseline), self.runs.showing(budget):
            self.split = split(self.runs.instances, self.seed, most_tested)
            training, self._best = self.split.training, dict[int, Cells]()
            left = budget - 2 * len(self.split.test)
            shown = [self._problem(k) for k in range(min(len(training), max(left // 20, 2)))]
            for k, row in enumerate(self.runs.cells([Job(each, self.baseline, seed) for each, seed in shown])):
                self._note(k, row)
            racing, raced = Racing(self.space, self._measure, self._is_valid, self.seed), left - 2 * len(shown)
            best = racing.winner(raced, len(training) * (MOST_SEEDS if raced > 16 * len(training) else 1))
            winner, rule = self._configuration(best), replace(self.rule, unit=self.split.unit)
            trained = self.runs.effect(winner, self.baseline, shown, self.rule)
            tests = [(instance, self.seed * (MOST_SEEDS + 1) + MOST_SEEDS) for instance in self.split.test]
            tested = self.runs.effect(winner, self.baseline, tests, rule)
        records = [
            self.space.values(point) | {"runs": len(costs), "cost": math.exp(own), "winner": point == best}
            for (point, costs), own in zip(racing.costs.items(), racing.surrogate().effects)
        ]
        found = self.space.values(best), self._flags(best), winner.name, self.baseline.name, tested, trained, rule
        return Tuning(*found, self.split, self.space, pd.DataFrame(records), len(self.runs.taken))

    def _problem(self, number: int) -> tuple[Instance, int]:
        turn, place = divmod(number, len(self.split.training))
        return self.split.training[place], self.seed * (MOST_SEEDS + 1) + turn

    def _measure(self, runs: Sequence[Run]) -> list[float]:
        """The caps come from earlier batches alone, so the order in which runs end changes nothing."""
        jobs = []
        for point, number in runs:
            (instance, seed), made = self._problem(number), self._configuration(point)
            jobs.append(Job(instance, replace(made, cap=self._cap(made, number)), seed))
        rows, metric = self.runs.cells(jobs), self.rule.metric
        for (_, number), row in zip(runs, rows):
            self._note(number, row)
        costs = [cost_of(row, metric) for row in rows]
        worst = CAP * max(cost.value or 0 for cost in costs)
        spent = [worst if value is None else value * (1 if solved else PENALTY) for value, solved in costs]
        return [math.log(each + (self.rule.shift or metric.shift(0))) for each in spent]

    def _note(self, number: int, row: Cells) -> None:
        cost, best = cost_of(row, self.rule.metric), self._best.get(number)
        if cost.solved and (best is None or (cost.value or 0) < (cost_of(best, self.rule.metric).value or 0)):
            self._best[number] = row

    def _cap(self, configuration: Configuration, number: int) -> tuple[str, float] | None:
        metric = self.rule.metric
        if metric.is_time or metric.name == "nodes":
            limit, column = ("time_limit", "time") if metric.is_time else ("node_limit", "nodes")
        else:
            limit, column = "work_limit", "work"
        if not (spent := self._best.get(number, {}).get(column)):
            return None
        cap = max(CAP * float(spent), _LEAST_CAPS[limit])
        lower = cap < (getattr(configuration.options, limit) or math.inf)
        return (limit, round(cap, 2) if metric.is_time else int(cap)) if lower else None

    def _flags(self, point: Point) -> str:
        keys, options, words = self.space.keys_at(point), self._configuration(point).options, list[str]()
        owners = [key for key in FIELDS if key not in keys and self._sets_a_parameter(point, key)]
        for key in [
            key for key in (*keys, *owners) if key in (*FIELDS, "preset") and key not in (*OVERRIDES, *COUNTED_LIMITS)
        ]:
            value = keys[key] if key == "preset" else getattr(options, key)
            for item in value if isinstance(value, tuple) else [value]:
                words += (
                    [flag(key if item else f"no_{key}")]
                    if isinstance(item, bool)
                    else [flag(key), getattr(item, "__name__", str(item))]
                )
        return shlex.join(words)

    def _sets_a_parameter(self, point: Point, option: str) -> bool:
        made = self._configuration(point)
        bare = [key for key in self.space.keys if key not in CONFIG_KEYS]
        return any(f"{option}_{key.removeprefix(f'{option}_')}" in parameters_of(made.options) for key in bare)
