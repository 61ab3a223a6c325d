"""Walks from one configuration to another, a difference at a time (Fawcett and Hoos 2016)."""

import math
from collections.abc import Mapping, Sequence
from itertools import combinations
from pathlib import Path
from typing import Any

from csprun.config.parameters import owner, parameters_of
from csprun.config.presets import with_preset
from csprun.config.records import recorded
from csprun.config.resolution import by_name, checked
from csprun.config.settings import COUNTED_LIMITS, FIELDS, Options
from csprun.errors import InputError, unknown
from csprun.runs.configuring import CONFIG_KEYS, OVERRIDES, configuration_of
from csprun.runs.executing import Means
from csprun.runs.jobs import Configuration, Instance, Job
from csprun.studies.ablated import Ablation, Step
from csprun.studies.baselines import Against, baseline_keys
from csprun.studies.runs import is_counted, limited, opened, refuse_unknown_metric
from csprun.verdicts.differences import differences
from csprun.verdicts.judge import Judgement
from csprun.verdicts.rule import Rule

_SHARED = (*OVERRIDES, *COUNTED_LIMITS, "plugin")  # the target's hold for every configuration
Changes = tuple[str, ...]  # the keys that have the target's value


class Ablator:
    """A difference is an option, or one parameter of a heuristic that both configurations have."""

    def __init__(self, target: Mapping[str, Any], against: Against, rule: Rule) -> None:
        target = with_preset(by_name(target))
        source = by_name(baseline_keys(against, target))
        refuse_unknown_metric(rule.metric, "plugin" in target)
        if not {"solver", "command"}.isdisjoint({*source, *target}):
            raise InputError("an outside solver has no options to walk through")
        self.rule, target = rule, limited(target, is_counted(rule.metric))
        shared = {key: value for key, value in {**source, **target}.items() if key in _SHARED}
        if "plugin" in source and "plugin" in target:
            shared["plugin"] = list(
                dict.fromkeys(each for end in (target, source) for each in checked("plugin", end["plugin"]))
            )
        self.seed = shared.pop("seed", 0)
        ends = [{key: end[key] for key in end if key not in (*_SHARED, "name")} | shared for end in (source, target)]
        options = [configuration_of(end, Path(), []).options for end in ends]
        differing = [key for key in FIELDS if getattr(options[0], key) != getattr(options[1], key)]
        for key in {*source, *target} - {*CONFIG_KEYS, "seed"}:
            if not any(owner(each, key) for each in options):
                raise unknown("option or parameter", key, FIELDS)
        self.stem = ends[0]["preset"]
        self._named = [key for key in ends[0] if key not in (*_SHARED, "preset", "strategy")]
        if self.stem != ends[1]["preset"]:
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
        name = "{preset} " + " ".join([*kept, self._words(changes)]).replace("{", "(")
        try:
            made = configuration_of(keys | {"name": name}, Path(), [])
        except InputError:
            return None
        return self._made.setdefault(repr(recorded(made.options)), made)

    def ablate(self, instances: Sequence[Instance], seeds: int, walks: bool, out: Path, means: Means) -> Ablation:
        source, target = self._configuration(()), self._configuration(tuple(self.differences))
        assert source
        count = len(self.differences)
        configurations = 1 + (count * (count + 1) // 2 if walks else count)
        with opened(instances, out, means) as self.runs:
            self.problems = [(each, self.seed + turn) for each in self.runs.instances for turn in range(seeds)]
            first, last = self.runs.admitted([source, target or source])
            with self.runs.showing(configurations * len(self.problems)):
                steps = self._walk(source) if walks else self._leave_out()
            names = {each.name: self.runs.name_of(each) for each in self._made.values()}
        steps = [step._replace(config=names[step.config]) for step in steps]
        return Ablation(first.name, differences(last.described, first.described), steps, self.rule, walks)

    def _judged(self, pairs: Sequence[tuple[Configuration, Configuration]]) -> list[Judgement]:
        self.runs.rows(
            [Job(instance, each, seed) for instance, seed in self.problems for pair in pairs for each in pair]
        )
        return [self.runs.insist(self.runs.judge(mine, theirs, self.problems, self.rule)) for mine, theirs in pairs]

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
            judgements = self._judged([(made, current) for made in moves.values()])
            found, move = min(zip(judgements, moves), key=lambda pair: _overall(pair[0]))
            done, current = (*done, *move), moves[move]  # type: ignore[assignment]
            steps.append(Step(self._words(move), current.name, found, self._judged([(current, source)])[0]))
        return steps

    def _leave_out(self) -> list[Step]:
        target = self._configuration(tuple(self.differences))
        without = {
            key: self._configuration(tuple(each for each in self.differences if each != key))
            for key in self.differences
        }
        if needed := [key for key in without if not without[key]]:
            raise InputError(f"the target cannot do without {' or '.join(needed)} alone: walk instead")
        judgements = self._judged([(target, made) for made in without.values() if target and made])
        return [
            Step(self._words((key,)), made.name, found, None)
            for (key, made), found in zip(without.items(), judgements)
            if made
        ]


def _overall(judged: Judgement) -> float:
    """The logarithm of its ratio over all the instances that tell something, of speed or of quality."""
    effects = [each for each in judged.effects if each.instances]
    count = sum(each.instances for each in effects)
    return sum(each.instances * math.log(each.ratio) for each in effects) / count if count else 0.0
