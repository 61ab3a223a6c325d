"""From the rows of two sides to a verdict. Every command that gives one comes through here.

The judge first settles whether the rows can bear a verdict at all. It then weighs speed where some run closes the
instance, and the quality of solutions where none does.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from csprun.base.text import counted
from csprun.config.records import record_in
from csprun.results import clock
from csprun.results.row import SOLVED, Row
from csprun.verdicts.costs import Yardstick, cost_of
from csprun.verdicts.effects import FEWEST, Contest, Cost, Effect, effect
from csprun.verdicts.intervals import mean
from csprun.verdicts.metrics import MOSTLY, Metric
from csprun.verdicts.objections import cannot_be_run, objection_to
from csprun.verdicts.rule import Rule

NO_VERDICT = "no verdict"
START_UP = (
    0.5  # seconds that starting Python may take. An outside solver's time has its start, and csprun's own has not
)
_OBJECTIVE = Metric("objective")


class Sides(NamedTuple):
    """The runs of both sides on one instance, by seed."""

    mine: Sequence[Row]
    theirs: Sequence[Row]

    @property
    def both(self) -> list[Row]:
        return [*self.mine, *self.theirs]


class Weighed(NamedTuple):
    """What one instance tells: of `speed`, of `quality`, or of neither."""

    runs: Sides
    speed: Contest | None = None
    quality: Contest | None = None
    can_be_run: bool = True


@dataclass
class Judgement:
    """`effects` has that on speed, that on quality, or both. There is none if there is an `objection`."""

    verdict: str = "undecided"
    effects: list[Effect] = field(default_factory=list)
    objection: str | None = None
    instances: int = 0  # the different files that both sides have run
    notes: list[str] = field(default_factory=list)

    @property
    def effect(self) -> Effect:
        return self.effects[0] if self.effects else Effect(verdict=self.verdict)


def judge(instances: Sequence[Sides], rule: Rule) -> Judgement:
    objection = objection_to([row for runs in instances for row in runs.both])
    return refused(objection) if objection else judgement_of([weigh(runs, rule) for runs in instances], rule)


def refused(objection: str) -> Judgement:
    return Judgement(NO_VERDICT, objection=objection)


def weigh(runs: Sides, rule: Rule) -> Weighed:
    """The best value is that of these runs alone, so no other configuration or instance can move it."""
    if clock.uses_several_cores(runs.both):
        runs = Sides(*([clock.on_the_clock(row) for row in side] for side in runs))
    rows, family = runs.both, runs.mine[0].family
    if cannot_be_run(rows):
        return Weighed(runs, can_be_run=False)
    closed = [row.status in SOLVED for row in rows]
    if any(closed) and not rule.metric.is_quality:
        mine = [cost_of(row, rule.metric) for row in runs.mine]
        theirs = [cost_of(row, rule.metric) for row in runs.theirs]
        return Weighed(runs, Contest(family, mine, theirs))
    metric = rule.metric if rule.metric.is_quality else _OBJECTIVE
    wants_quality = rule.metric.is_quality or rule.open_by_quality
    if not wants_quality or all(row.objective is None for row in rows) or (all(closed) and metric == _OBJECTIVE):
        return Weighed(runs)
    yardstick = Yardstick(rows)
    gaps = ([Cost(yardstick.quality(row, metric), True) for row in side] for side in runs)
    return Weighed(runs, quality=Contest(family, *gaps))


def _loading(rows: Sequence[Row]) -> float:
    """Its mean share of the time."""
    return mean([(row.load_time or 0) / row.time if row.time else 0 for row in rows])


def distinct(instances: Sequence[Weighed]) -> list[Weighed]:
    """Of the copies of one file, the first."""
    files: dict[str, Weighed] = {}
    for each in instances:
        row = each.runs.mine[0]
        files.setdefault(row.instance_sha256 or each.runs.theirs[0].instance_sha256 or row.instance, each)
    return list(files.values())


def judgement_of(everything: Sequence[Weighed], rule: Rule) -> Judgement:
    """Of runs that have met no objection. Quality gets half of `alpha`, and so does speed beside it."""
    instances = distinct(everything)
    timed = [each for each in instances if each.speed]
    valued = [each.quality for each in instances if each.quality]
    halved = replace(rule, alpha=rule.alpha / 2)
    shares_alpha = len(valued) >= (1 if rule.unit == "seed" else FEWEST)
    found = Judgement(instances=len(instances))
    if timed or not (valued or rule.metric.is_quality):
        found.effects.append(_on_speed(timed, halved if shares_alpha else rule))
    if valued or rule.metric.is_quality:
        found.effects.append(_on_quality(valued, halved))
    found.verdict = _headline([each for each in found.effects if not each.is_of_loading], rule.margin)

    unrun = sum(not each.can_be_run for each in instances)
    idle = found.effect.dropped = len(instances) - len(timed) - len(valued) - unrun
    if any(clock.uses_several_cores(each.runs.both) for each in instances):
        found.notes.append(clock.NOTE)
    if copies := len(everything) - len(instances):
        found.notes.append(f"each file counts once, which leaves out {copies} with the bytes of another")
    if unrun:
        found.notes.append(f"{counted(unrun, 'instance')} could not be run")
    if idle and rule.metric.is_quality:
        found.notes.append(f"{counted(idle, 'more instance')} had no objective value, or the optimum from both")
    elif idle:
        has_values = any(row.objective is not None for each in instances if not each.speed for row in each.runs.both)
        hint = ", which --metric objective would judge" if has_values and not valued else ""
        found.notes.append(f"neither solved {counted(idle, 'more instance')}{hint}")
    return found


def by_family(everything: Sequence[Weighed], rule: Rule) -> dict[str, Judgement]:
    families: dict[str, list[Weighed]] = {}
    for each in distinct(everything):
        families.setdefault(each.runs.mine[0].family, []).append(each)
    within = replace(rule, unit="instance") if rule.unit == "family" else rule
    return {family: judgement_of(instances, within) for family, instances in families.items()}


def _on_quality(contests: Sequence[Contest], rule: Rule) -> Effect:
    found = effect(contests, rule if rule.metric.is_quality else replace(rule, metric=_OBJECTIVE, shift=None))
    if not contests:
        found.notes = ["no instance has solutions to compare"]
    return found


def _on_speed(instances: Sequence[Weighed], rule: Rule) -> Effect:
    contests = [each.speed for each in instances if each.speed]
    found = effect(contests, rule)
    if not instances or not rule.metric.includes_loading:
        return found
    outside = ["solver" in record_in(side[0].options) for side in instances[0].runs]
    if any(outside) and not all(outside):
        return _allowing_for_start_up(found, effect([_started(each, outside) for each in contests], rule))
    loading = min(_loading([row for each in instances for row in each.runs[side]]) for side in (0, 1))
    if loading > MOSTLY:
        found.verdict, found.more_needed, found.is_of_loading = "undecided", None, True
        found.notes.append(
            f"{loading:.0%} of these times is loading, so they do not measure the search: "
            "use harder instances, or --metric search_time"
        )
    return found


def _started(contest: Contest, outside: Sequence[bool]) -> Contest:
    """With START_UP added to the solved runs of the side that is csprun's own."""

    def side(costs: Sequence[Cost], is_outside: bool) -> list[Cost]:
        return [cost if is_outside or not cost.solved else Cost((cost.value or 0) + START_UP, True) for cost in costs]

    return Contest(contest.family, side(contest.mine, outside[0]), side(contest.theirs, outside[1]))


def _allowing_for_start_up(bare: Effect, started: Effect) -> Effect:
    """The truth lies between the two, so the interval spans both, and the ratio is the more modest."""
    found = min(bare, started, key=lambda each: abs(math.log(each.ratio)))
    found.low, found.high = min(bare.low, started.low), max(bare.high, started.high)
    if bare.verdict != started.verdict:
        found.verdict, found.more_needed = "undecided", None
    found.notes.append(
        f"only the outside solver's times include its start, so csprun's are also tried with {START_UP:g} s more; "
        'for equal terms, run csprun as solver = "csprun"'
    )
    return found


def _headline(effects: Sequence[Effect], margin: float) -> str:
    """Better only if it is better on one, and not behind on the other."""
    verdicts = {each.verdict for each in effects}
    behind = any(each.ratio > 1 + margin for each in effects)
    ahead = any(each.ratio < 1 / (1 + margin) for each in effects)
    if len(verdicts) == 1:
        return verdicts.pop()
    if {"better", "worse"} <= verdicts:
        return "mixed"
    if "better" in verdicts and not behind:
        return "better"
    if "worse" in verdicts and not ahead:
        return "worse"
    too_few = all(each.units < FEWEST for each in effects if each.verdict == "undecided")
    return "equivalent" if "equivalent" in verdicts and too_few and not (behind or ahead) else "undecided"
