"""Tunes on one part of the instances, and judges the winner on the other."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from csprun.base.text import counted
from csprun.config.parameters import owner, parameters_of
from csprun.config.presets import with_preset
from csprun.config.records import given_by, recorded
from csprun.config.settings import COUNTED_LIMITS, FIELDS, flag
from csprun.config.words import flags_of
from csprun.errors import Clash, InputError, NoVerdict, unknown
from csprun.results.row import Row
from csprun.runs.configuring import CONFIG_KEYS, OVERRIDES, configuration_of, configuration_of_flags
from csprun.runs.executing import Means
from csprun.runs.jobs import Configuration, Instance, Job
from csprun.studies.baselines import Against, baseline_keys
from csprun.studies.racing import Racing, Run
from csprun.studies.runs import Problem, is_counted, limited, opened, refuse_unequal_limits, refuse_unknown_metric
from csprun.studies.scoring import Scoring
from csprun.studies.space import Point, Space
from csprun.studies.splitting import split
from csprun.studies.tuned import Tuning
from csprun.verdicts.differences import differences
from csprun.verdicts.effects import FEWEST
from csprun.verdicts.rule import Rule

FEWEST_RUNS = 40
TEST_SHARE = 0.3  # of the budget, at most
MOST_SEEDS = 10  # of a training instance. The seed after those is the test's


class Tuner:
    """`against` says how the baseline differs from the untuned configuration."""

    def __init__(self, keys: Mapping[str, Any], rule: Rule, against: Against = None) -> None:
        refuse_unknown_metric(rule.metric, "plugin" in keys)
        keys = with_preset(limited(keys, is_counted(rule.metric)))
        self.seed, self.rule = keys.pop("seed", 0), rule
        if type(self.seed) is not int:
            raise InputError(f"the seed must be an integer, not {self.seed!r}")
        self.space, self._configurations = Space(keys), dict[Point, Configuration]()
        for name in {each.name for each in self.space.dimensions} & {*OVERRIDES, *COUNTED_LIMITS}:
            raise InputError(f"{flag(name)} cannot be tuned")
        self._check_corners()
        untuned = with_preset(self.space.untuned())
        baseline = configuration_of_flags(baseline_keys(against, untuned) if against else untuned, [0], COUNTED_LIMITS)
        self.baseline = baseline if against else baseline.renamed("{} (untuned)".format)
        refuse_unequal_limits([configuration_of_flags(untuned, [0]).named("the candidates"), self.baseline])
        self._scoring, self._rows = Scoring(rule), dict[Point, list[Row]]()
        self._workable: set[str] = set()  # the instances on which some run has worked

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
            self._configurations[point] = replace(made.named(" ".join(words)), parameters={**made.parameters, **values})
        return self._configurations[point]

    def _is_valid(self, point: Point) -> bool:
        try:
            return bool(self._configuration(point)) and not self._crashes(point)
        except InputError:
            return False

    def _crashes(self, point: Point) -> list[Row]:
        """An instance that nothing can read is no fault of a candidate's."""
        errors = [row for row in self._rows.get(point, ()) if row.status == "ERROR"]
        return [row for row in errors if row.nodes is not None or row.instance in self._workable]

    def tune(self, instances: Sequence[Instance], budget: int, out: Path, means: Means) -> Tuning:
        if type(budget) is not int or budget < FEWEST_RUNS:
            raise InputError(f"a tuning needs at least {FEWEST_RUNS} runs, not {budget!r}")
        most_tested, instances = max(int(budget * TEST_SHARE / 2), FEWEST), [each.fixed() for each in instances]
        split(instances, self.seed, most_tested)  # too few are refused before the file is made
        with opened(instances, out, means) as self.runs, self.runs.showing(budget):
            self.split = split(self.runs.runner.instances, self.seed, most_tested)
            training, left = self.split.training, budget - 2 * len(self.split.test)
            shown = [self._problem(k) for k in range(min(len(training), max(left // 20, 2)))]
            self._start_with_the_baseline(shown)
            racing, raced = Racing(self.space, self._measure, self._is_valid, self.seed), left - 2 * len(shown)
            best = self._checked(
                racing.winner(raced, len(training) * (MOST_SEEDS if raced > 16 * len(training) else 1))
            )
            winner, rule = self._configuration(best), replace(self.rule, unit=self.split.unit)
            trained = self.runs.judge(winner, self.baseline, shown, self.rule).effect
            self._checked(best)
            tests = [(instance, self.seed * (MOST_SEEDS + 1) + MOST_SEEDS) for instance in self.split.test]
            tested = self.runs.insist(self.runs.judge(winner, self.baseline, tests, rule))
            winner, baseline = self.runs.admitted([winner, self.baseline])
        if crashed := sum(bool(self._crashes(point)) for point in self._rows):
            tested.notes.append(f"{counted(crashed, 'candidate')} ended in an error, and could not win")
        return Tuning(
            best=self.space.values(best),
            flags=self._flags(best) if winner.described == self._configuration(best).described else _in_full(winner),
            winner=winner.name,
            baseline=baseline.name,
            differences=differences(winner.described, baseline.described),
            judgement=tested,
            training=trained,
            rule=rule,
            split=self.split,
            space=self.space,
            candidates=self._candidates(racing, best),
            runs=len(self.runs.taken),
        )

    def _start_with_the_baseline(self, problems: Sequence[Problem]) -> None:
        """Its runs set the first caps. If it crashes there can be no verdict, so nothing more is run."""
        rows = self.runs.rows([Job(instance, self.baseline, seed) for instance, seed in problems])
        self._refuse_crashes([row for row in rows if row.nodes is not None])
        self._scoring.scores(range(len(rows)), rows)
        self._workable |= {row.instance for row in rows if row.status != "ERROR"}

    def _refuse_crashes(self, rows: Iterable[Row]) -> None:
        for row in rows:
            if row.status == "ERROR":
                cause = f"a run of {row.config} ended in an error, on {row.instance}: {row.message}"
                raise NoVerdict(cause, self.runs.runner.out)

    def _checked(self, best: Point | None) -> Point:
        """There is no winner unless one has worked, and has got somewhere."""
        if best is None:
            crashes = [row for point in self._rows for row in self._crashes(point)]
            example = f", such as: {crashes[0].message}" if crashes else ""
            raise NoVerdict(f"every candidate ended in an error{example}", self.runs.runner.out)
        if not any(map(self._scoring.tells, self._rows[best])):
            cause = "no candidate got anywhere on the training instances, so there is no winner: raise the limit"
            raise NoVerdict(cause, self.runs.runner.out)
        name = self._configuration(best).name
        self._refuse_crashes(
            row for row in self.runs.taken.values() if row.config == name and row.instance in self._workable
        )
        return best

    def _candidates(self, racing: Racing, best: Point) -> pd.DataFrame:
        return pd.DataFrame(
            self.space.values(point)
            | {"runs": len(costs), "cost": math.nan if self._crashes(point) else math.exp(own), "winner": point == best}
            for (point, costs), own in zip(racing.costs.items(), racing.surrogate().effects)
        )

    def _problem(self, number: int) -> Problem:
        turn, place = divmod(number, len(self.split.training))
        return self.split.training[place], self.seed * (MOST_SEEDS + 1) + turn

    def _measure(self, runs: Sequence[Run]) -> list[float]:
        jobs = []
        for point, number in runs:
            (instance, seed), made = self._problem(number), self._configuration(point)
            jobs.append(Job(instance, made, seed, cap=self._scoring.cap(number, made.options)))
        rows = self.runs.rows(jobs)
        for (point, _), row in zip(runs, rows):
            self._rows.setdefault(point, []).append(row)
        self._workable |= {row.instance for row in rows if row.status != "ERROR"}
        return self._scoring.scores([number for _, number in runs], rows)

    def _flags(self, point: Point) -> str:
        keys, options = self.space.keys_at(point), self._configuration(point).options
        owners = [key for key in FIELDS if key not in keys and self._sets_a_parameter(point, key)]
        shown = [key for key in (*keys, *owners) if key in FIELDS and key not in (*OVERRIDES, *COUNTED_LIMITS)]
        return flags_of({"preset": keys["preset"]} | {key: getattr(options, key) for key in shown})

    def _sets_a_parameter(self, point: Point, option: str) -> bool:
        made = self._configuration(point)
        bare = [key for key in self.space.keys if key not in CONFIG_KEYS]
        return any(f"{option}_{key.removeprefix(f'{option}_')}" in parameters_of(made.options) for key in bare)


def _in_full(configuration: Configuration) -> str:
    """The flags of a configuration that is as an earlier release had it, which no preset gives today."""
    given = given_by(recorded(configuration.options)) | {"plugin": configuration.options.plugin}
    return flags_of({"preset": "plain"} | {key: given[key] for key in given if key not in configuration.limits})
