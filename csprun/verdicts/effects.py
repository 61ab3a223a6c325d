"""The effect of a configuration against a baseline: the geometric mean, over instances, of the ratio of their costs."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from csprun.verdicts.intervals import mean, quantile, variance
from csprun.verdicts.metrics import Metric
from csprun.verdicts.rule import PLURALS, Rule

FEWEST = 5  # units, for any verdict
STRESS = math.log(10)  # how much more an unsolved run is supposed to need, to see whether that matters


class Cost(NamedTuple):
    """Of one run. An unsolved one has what it spent, or None if that means nothing, as after a crash."""

    value: float | None
    solved: bool


class Contest(NamedTuple):
    """The runs of both configurations on one instance, by seed."""

    family: str
    mine: Sequence[Cost]
    theirs: Sequence[Cost]


@dataclass
class Effect:
    ratio: float = math.nan
    low: float = math.nan
    high: float = math.nan
    verdict: str = "undecided"
    instances: int = 0
    dropped: int = 0  # instances that neither solved
    unsolved: int = 0  # runs, on the instances that count
    baseline_unsolved: int = 0
    unit: str = "instance"
    shift: float = 0.0
    more_needed: int | None = None
    notes: list[str] = field(default_factory=list)
    units: int = 0  # that the interval rests on
    metric: Metric = field(default_factory=Metric)
    is_of_loading: bool = False  # more than of the search


def _logarithms(contest: Contest, shift: float, stressed: str = "") -> tuple[list[float], list[float]]:
    """A run with no cost takes the instance's worst. The `stressed` side's unsolved runs take ten times that."""
    worst = math.log(max(cost.value or 0 for cost in (*contest.mine, *contest.theirs)) + shift)

    def side(name: str) -> list[float]:
        return [
            worst + STRESS if name == stressed and not solved else worst if value is None else math.log(value + shift)
            for value, solved in getattr(contest, name)
        ]

    return side("mine"), side("theirs")


def _log_ratio(contest: Contest, shift: float, stressed: str) -> float:
    _, mine, theirs = contest
    if len(mine) == len(theirs) == 1:  # a short cut for the commonest case
        (a, _solved), (b, _solved) = mine[0], theirs[0]
        if a is not None and b is not None and (not stressed or getattr(contest, stressed)[0].solved):
            return math.log(a + shift) - math.log(b + shift)
    own, other = _logarithms(contest, shift, stressed)
    return mean(own) - mean(other)


def _sample(contests: Sequence[Contest], unit: str, shift: float, stressed: str = "") -> list[float]:
    """A log ratio for each unit. Seeds of one instance share its hardness, so they count as one unless asked to."""
    if unit == "seed":
        sides = [_logarithms(contest, shift, stressed) for contest in contests]
        return [mean(ratios) for ratios in zip(*([a - b for a, b in zip(*both)] for both in sides))]
    ratios = [_log_ratio(contest, shift, stressed) for contest in contests]
    if unit == "instance":
        return ratios
    families = defaultdict(list)
    for contest, ratio in zip(contests, ratios):
        families[contest.family].append(ratio)
    return list(map(mean, families.values()))


def _ends(sample: Sequence[float], rule: Rule, seen: float) -> tuple[float, float]:
    """Only the share `seen` of the runs can show a difference, so the far end of the interval is stretched by it."""
    radius = rule.radius(sample, rule.alpha)
    low, high = mean(sample) - radius, mean(sample) + radius
    return min(low, low / seen), max(high, high / seen)


def _verdict(low: float, high: float, margin: float) -> str:
    if high < -1e-12 or low > 1e-12:
        return "better" if high < 0 else "worse"
    return "equivalent" if max(-low, high) <= math.log1p(margin) else "undecided"


def _more_needed(sample: Sequence[float], rule: Rule) -> int:
    """If the mean and the spread stayed as they are."""
    room = max(abs(mean(sample)), math.log1p(rule.margin) - abs(mean(sample)), 1e-9)
    needed = variance(sample) * (quantile(len(sample) - 1, rule.alpha) / room) ** 2 + 1
    return max(int(float(f"{needed - len(sample):.2g}")), 1)


def _exp(logarithm: float) -> float:
    return math.inf if logarithm > 700 else math.exp(logarithm)


def effect(everything: Sequence[Contest], rule: Rule) -> Effect:
    contests = [contest for contest in everything if any(cost.solved for cost in (*contest.mine, *contest.theirs))]
    found = Effect(instances=len(contests), dropped=len(everything) - len(contests), unit=rule.unit)
    found.metric = rule.metric
    if not contests:
        found.notes.append("no instance was solved, so there is nothing to compare")
        return found
    costs = [cost for contest in contests for cost in (*contest.mine, *contest.theirs)]
    least = min(cost.value for cost in costs if cost.value is not None)
    found.shift = shift = rule.shift if rule.shift is not None and rule.shift + least > 0 else rule.metric.shift(least)
    found.unsolved = sum(not cost.solved for contest in contests for cost in contest.mine)
    found.baseline_unsolved = sum(not cost.solved for contest in contests for cost in contest.theirs)
    seen = mean([cost.solved for cost in costs])
    sample = _sample(contests, rule.unit, shift)
    found.ratio, found.units = _exp(mean(sample)), len(sample)
    if len(sample) < FEWEST:
        _too_few(found, len(sample), _sample(contests, "seed", shift) if rule.unit == "instance" else [], rule, seen)
        return found
    low, high = _ends(sample, rule, seen)
    found.low, found.high, found.verdict = _exp(low), _exp(high), _verdict(low, high, rule.margin)
    if found.verdict == "undecided":
        found.more_needed = _more_needed(sample, rule)
    else:
        _stress(found, contests, rule, seen)
    if rule.unit == "seed":
        found.notes.append("the interval is over seeds, and so is about these instances alone")
    return found


def _too_few(found: Effect, count: int, by_seed: Sequence[float], rule: Rule, seen: float) -> None:
    found.more_needed = FEWEST - count
    there = f"there {'is' if count == 1 else 'are'} {count}"
    found.notes.append(f"too few {PLURALS[rule.unit]} for a verdict: {there}, and it needs {FEWEST}")
    if len(by_seed) > 1 and variance(by_seed):
        found.unit, (found.low, found.high) = "seed", map(_exp, _ends(by_seed, rule, seen))
        found.notes.append(
            "the interval is over seeds, and so is about these instances alone; --unit seed judges by it"
        )


def _stress(found: Effect, contests: Sequence[Contest], rule: Rule, seen: float) -> None:
    """A verdict that hangs on the unsolved runs gets a note. It falls if it goes to the side that solved fewer."""
    sides = {"better": ["mine"], "worse": ["theirs"]}.get(found.verdict, ["mine", "theirs"])
    unsolved = {"mine": found.unsolved, "theirs": found.baseline_unsolved}
    for side in filter(unsolved.__getitem__, sides):
        if _verdict(*_ends(_sample(contests, rule.unit, found.shift, side), rule, seen), rule.margin) != found.verdict:
            found.notes.append(
                "censoring could turn the verdict: it would not hold if the unsolved runs needed ten times as much"
            )
            if unsolved[side] > min(unsolved.values()):
                found.verdict = "undecided"
            return
