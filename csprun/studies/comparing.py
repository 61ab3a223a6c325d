"""One configuration against baselines, in a campaign that stops as soon as its verdicts are settled."""

import hashlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path

from csprun.config.presets import with_preset
from csprun.config.resolution import resolve
from csprun.config.settings import COUNTED_LIMITS, LIMITS
from csprun.errors import InputError
from csprun.results.row import Row
from csprun.runs.configuring import configuration_of_flags, warn_of_slips
from csprun.runs.executing import Means
from csprun.runs.jobs import Configuration, Instance, Job
from csprun.studies.baselines import Against, baseline_keys
from csprun.studies.compared import Compared, Duel
from csprun.studies.runs import (
    limited,
    opened,
    refuse_unequal_limits,
    refuse_unknown_metric,
    warn_of_interpreted_plugins,
)
from csprun.verdicts.differences import differences
from csprun.verdicts.effects import FEWEST
from csprun.verdicts.judge import by_family, refused
from csprun.verdicts.objections import objection_to
from csprun.verdicts.race import Pair, Race
from csprun.verdicts.rule import PLURALS, Rule

Watcher = Callable[[str, Race], object]  # is told of each look, with the baseline's name


def sides_of(keys: Mapping[str, object], against: Sequence[Against], seeds: int) -> list[Configuration]:
    """The candidate, and then its baselines."""
    keys, sides = with_preset(limited(keys, by_work=False)), list[Configuration]()
    for each in keys, *(baseline_keys(one, keys) for one in against or [None]):
        first = each.get("seed", 0)
        if type(first) is not int:
            raise InputError(f"the seed must be an integer, not {first!r}")
        made = configuration_of_flags(each, range(first, first + seeds), unnamed=COUNTED_LIMITS)
        if sides:
            refuse_unequal_limits([sides[0], made.named("the baseline")])
        if first != keys.get("seed", 0) and any(made.name == other.name for other in sides):
            made = made.renamed(f"{{}} seed={first}".format)
        if any(made.name == other.name or _are_one(made, other) for other in sides):
            raise InputError(
                f"{made.name!r} would be compared with itself: say with --against how the baseline differs"
            )
        sides.append(made)
    warn_of_slips(sides)
    return sides


def _are_one(one: Configuration, other: Configuration) -> bool:
    """The outside solver `csprun`, with no arguments, is the preset `default`."""

    def described(each: Configuration) -> str:
        if each.solver != "csprun" or each.command:
            return each.described
        return Configuration("", resolve("default", **{name: each.limits[name] for name in LIMITS})).described

    return (described(one), one.seeds) == (described(other), other.seeds)


class Comparing:
    """`budget` is in CPU seconds, over all the runs that the comparison takes in, earlier ones too."""

    def __init__(self, sides: Sequence[Configuration], rule: Rule, budget: float | None) -> None:
        refuse_unknown_metric(rule.metric, all(each.options.users() for each in sides))
        self.sides, self.level, self.budget = sides, 1 - rule.alpha, budget
        self.rule = replace(rule, alpha=rule.alpha / (len(sides) - 1))
        self._spent = 0.0

    def compare(self, instances: Sequence[Instance], out: Path, means: Means, watch: Watcher) -> Compared:
        instances = [instance.fixed() for instance in instances]
        self._refuse_too_few(instances)
        with opened(instances, out, means) as self.runs:
            self.candidate, *self.baselines = self.runs.admitted(self.sides)
            seeds = self.candidate.seeds
            self._order = sorted(self.runs.instances, key=partial(_draw, seeds[0]))
            self.races = {
                each.name: Race(len(self._order), len(seeds), self.rule, partial(self._pair, each))
                for each in self.baselines
            }
            most = len(self._order) * len(seeds) * len(self.sides)
            self._advance(watch)
            with self.runs.showing(most, shown=False), closing(self.runs.runner.run(self._jobs())) as rows:
                for row in rows:
                    self._take(row)
                    self.runs.progress.note(row)
                    self._advance(watch)
                    if self._is_over:
                        break
            self._audit()
        duels = [self._duel(baseline) for baseline in self.baselines]
        return Compared(self.candidate.name, duels, self.rule, self.level, len(self.runs.taken), most)

    def _refuse_too_few(self, instances: Sequence[Instance]) -> None:
        units: dict[str, set[object]] = {
            "instance": {each.sha256 or each.name for each in instances},
            "family": {each.family for each in instances},
            "seed": set(self.sides[0].seeds),
        }
        unit, count = self.rule.unit, len(units[self.rule.unit])
        if count < FEWEST:
            copies = ", since copies of a file count once" if unit == "instance" and count < len(instances) else ""
            hint = "; for a verdict about these instances alone, add --unit seed" if unit == "instance" else ""
            raise InputError(f"too few {PLURALS[unit]} for a verdict: it needs {FEWEST}, and has {count}{copies}{hint}")

    def _job(self, configuration: Configuration, instance: int, turn: int) -> Job:
        return Job(self._order[instance], configuration, configuration.seeds[turn])

    def _pair(self, baseline: Configuration, instance: int, turn: int) -> Pair | None:
        mine, theirs = (
            self.runs.runner.row(self._job(each, instance, turn).key) for each in (self.candidate, baseline)
        )
        if mine is None or theirs is None:
            return None
        self._take(mine)
        self._take(theirs)
        return mine, theirs

    def _take(self, row: Row) -> None:
        if row.key not in self.runs.taken:
            self.runs.taken[row.key] = row
            self._spent += row.time or 0

    @property
    def _is_over(self) -> bool:
        races = self.races.values()
        return all(race.is_over for race in races) or any(race.judgement.objection for race in races)

    def _jobs(self) -> Iterator[Job]:
        for turn in range(len(self.candidate.seeds)):
            for instance in range(len(self._order)):
                if self._is_over or (self.budget is not None and self._spent >= self.budget):
                    return
                running = [each for each in self.baselines if not self.races[each.name].is_over]
                jobs = [self._job(each, instance, turn) for each in (self.candidate, *running)]
                yield from (job for job in jobs if not self.runs.runner.has(job.key))

    def _advance(self, watch: Watcher) -> None:
        for name, race in self.races.items():
            for _ in race.advance():
                watch(name, race)

    def _audit(self) -> None:
        """Of all the rows that the sides have in the file, and not only of those before the stop."""
        self.runs.audit(set())
        sides = self.candidate, *self.baselines
        keys = [(instance.name, each.name, seed) for instance in self._order for each in sides for seed in each.seeds]
        rows = [row for key in keys if (row := self.runs.runner.row(key))]
        if objection := objection_to(rows):
            self.runs.insist(refused(objection))
        warn_of_interpreted_plugins(rows, self.rule)

    def _duel(self, baseline: Configuration) -> Duel:
        race = self.races[baseline.name]
        judged = self.runs.insist(race.judgement)
        if race.repeats:
            judged.notes.append("the seeds change nothing, so it stopped; try --shuffle or --ties random")
        if judged.verdict == "undecided" and not race.is_over:
            judged.notes.append("the budget is spent; a larger --budget goes on from here")
        unlike = differences(self.candidate.described, baseline.described)
        return Duel(
            baseline.name,
            judged,
            unlike,
            by_family(race.weighed, self.rule),
            len({each.family for each in self._order}),
        )


def _draw(seed: int, instance: Instance) -> bytes:
    return hashlib.sha256(f"{seed} {instance.name}".encode()).digest()
