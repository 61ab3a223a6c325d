"""Walks from one configuration to another, a difference at a time (Fawcett and Hoos 2016)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from csprun.config.parameters import owner, parameters_of
from csprun.config.records import recorded
from csprun.config.settings import COUNTED_LIMITS, FIELDS, Options
from csprun.errors import InputError, unknown
from csprun.report.table import Cell, Table
from csprun.runs.campaign_file import CONFIG_KEYS, OVERRIDES, configuration_of
from csprun.runs.jobs import Configuration, Instance, Job
from csprun.studies.runs import Runs, limited
from csprun.verdicts import wording
from csprun.verdicts.effects import Effect, Rule

_SHARED = (*OVERRIDES, *COUNTED_LIMITS, "plugin")  # the target's hold for every configuration
Changes = tuple[str, ...]  # the keys that have the target's value


class Step(NamedTuple):
    change: str
    config: str
    effect: Effect  # against the configuration without this change
    total: Effect | None  # against the source


@dataclass
class Ablation:
    source: str
    steps: list[Step]
    rule: Rule
    walks: bool

    def table(self) -> Table:
        interval = f"{100 * (1 - self.rule.alpha):g}% interval"
        header, rows, records = ["change", "ratio", interval, "verdict"], [], []
        for change, config, found, total in self.steps:
            rows.append([Cell(change), *_cells(found), Cell(found.verdict), *(_cells(total) if total else ())])
            records.append(
                {
                    "change": change,
                    "config": config,
                    **{key: getattr(found, key) for key in ("ratio", "low", "high", "verdict", "instances")},
                }
            )
            records[-1] |= {"total": total.ratio, "total_low": total.low, "total_high": total.high} if total else {}
        others = "the changes above it" if self.walks else "all the others"
        notes = [f"Each ratio is of the {self.rule.metric.words} with that change to without, when {others} are made."]
        notes += ["The most useful goes first. It is chosen on these same runs, which flatters it."] * self.walks
        notes += [f"{step.change}: {'; '.join(said)}." for step in self.steps if (said := wording.caveats(step.effect))]
        header += ["so far", "its interval"] * self.walks
        return Table(f"Ablation from {self.source}", pd.DataFrame(records), header, rows, 0, notes)

    def plot(self) -> Any:
        from csprun.studies.plots import ablation_figure

        return ablation_figure(self)


def _cells(found: Effect) -> list[Cell]:
    return [Cell(wording.figure(found.ratio), found.ratio), Cell(wording.interval(found), found.high)]


class Ablator:
    """A difference is an option, or one parameter of a heuristic that both configurations have."""

    def __init__(self, source: Mapping[str, Any], target: Mapping[str, Any], rule: Rule) -> None:
        if not {"solver", "command"}.isdisjoint({*source, *target}):
            raise InputError("an outside solver has no options to walk through")
        self.rule, target = rule, limited(target, rule.metric)
        shared = {key: value for key, value in {**source, **target}.items() if key in _SHARED}
        self.seed = shared.pop("seed", 0)
        ends = [{key: end[key] for key in end if key not in (*_SHARED, "name")} | shared for end in (source, target)]
        options = [configuration_of(end, Path(), []).options for end in ends]
        differing = [key for key in FIELDS if getattr(options[0], key) != getattr(options[1], key)]
        for key in {*source, *target} - {*CONFIG_KEYS, "seed"}:
            if not any(owner(each, key) for each in options):
                raise unknown("option or parameter", key, FIELDS)
        self.stem = ends[0].get("preset", "default")
        self._named = [key for key in ends[0] if key not in (*_SHARED, "preset", "strategy")]
        if self.stem != ends[1].get("preset", "default"):
            ends = [
                {key: getattr(each, key) for key in differing} | end | {"preset": self.stem}
                for each, end in zip(options, ends)
            ]
        self.source, self.target = ends
        self.values = {key: getattr(options[1], key) for key in FIELDS} | self.target
        self.differences = [key for key in {**self.source, **self.target} if key in differing or key not in CONFIG_KEYS]
        self._take_apart(options)
        if not self.differences:
            raise InputError("the two configurations are the same: say with --against how the other differs")
        self._made: dict[str, Configuration] = {}

    def _take_apart(self, options: Sequence[Options]) -> None:
        before, after = map(parameters_of, options)
        owners = {key.partition("_")[0] for key in before if key in after and before[key] != after[key]}
        self.differences = [key for key in self.differences if key in CONFIG_KEYS]
        for option in sorted(owners):
            if len({str(getattr(each, option)).partition(":")[0] for each in options}) == 1:
                changed = [key for key in after if key.startswith(f"{option}_") and before[key] != after[key]]
                self.differences = [key for key in self.differences if key != option] + changed
                self.target |= {key: after[key] for key in changed}
        self.values |= self.target

    def _words(self, changes: Changes) -> str:
        values = [self.values[key] for key in changes]
        texts = [
            "+".join(each.partition(":")[0] for each in value) or "none"
            if isinstance(value, tuple | list)
            else getattr(value, "__name__", value)
            for value in values
        ]
        return " ".join(
            f"{key if key in FIELDS else key.partition('_')[2]}={text}" for key, text in zip(changes, texts)
        )

    def _configuration(self, changes: Changes) -> Configuration | None:
        """None if they make no sense together. Changes that give the same options give the same configuration."""
        changes = tuple(key for key in self.differences if key in changes)
        keys = {key: value for key, value in self.source.items() if key not in changes}
        keys |= {key: self.target[key] for key in changes if key in self.target}
        kept = [f"{key}={getattr(keys[key], '__name__', keys[key])}" for key in self._named if key not in changes]
        name = " ".join([self.stem, *kept, self._words(changes)]).strip().replace("{", "(")
        try:
            made = configuration_of(keys | {"name": name}, Path(), [])
        except InputError:
            return None
        return self._made.setdefault(repr(recorded(made.options)), made)

    def ablate(
        self, instances: Sequence[Instance], seeds: int, walks: bool, out: Path, at_once: int, scheduler: str | None
    ) -> Ablation:
        source, count = self._configuration(()), len(self.differences)
        assert source
        self.runs = Runs(instances, out, at_once, scheduler)
        most = (1 + (count * (count + 1) // 2 if walks else count)) * len(instances) * seeds
        with self.runs.opened(source), self.runs.showing(most):
            self.problems = [(each, self.seed + turn) for each in self.runs.instances for turn in range(seeds)]
            return Ablation(source.name, self._walk(source) if walks else self._leave_out(), self.rule, walks)

    def _effects(self, pairs: Sequence[tuple[Configuration, Configuration]]) -> list[Effect]:
        self.runs.cells(
            [Job(instance, each, seed) for instance, seed in self.problems for pair in pairs for each in pair]
        )
        return [self.runs.effect(mine, theirs, self.problems, self.rule) for mine, theirs in pairs]

    def _walk(self, source: Configuration) -> list[Step]:
        """Changes go together only where none makes sense alone."""
        done, current, steps = (), source, list[Step]()
        while left := [key for key in self.differences if key not in done]:
            for size in *range(1, min(len(left), 3)), len(left):
                if moves := {
                    move: made for move in combinations(left, size) if (made := self._configuration((*done, *move)))
                }:
                    break
            else:
                raise InputError(f"there is no way on from {current.name}")
            effects = self._effects([(made, current) for made in moves.values()])
            found, move = min(zip(effects, moves), key=lambda pair: pair[0].ratio if pair[0].instances else 1)
            done, current = (*done, *move), moves[move]  # type: ignore[assignment]
            steps.append(Step(self._words(move), current.name, found, self._effects([(current, source)])[0]))
        return steps

    def _leave_out(self) -> list[Step]:
        target = self._configuration(tuple(self.differences))
        without = {
            key: self._configuration(tuple(each for each in self.differences if each != key))
            for key in self.differences
        }
        if needed := [key for key in without if not without[key]]:
            raise InputError(f"the target cannot do without {' or '.join(needed)} alone: walk instead")
        effects = self._effects([(target, made) for made in without.values() if target and made])
        return [
            Step(self._words((key,)), made.name, found, None)
            for (key, made), found in zip(without.items(), effects)
            if made
        ]
