"""Runs whose true effect is known, for the judge. benchmarks/verdicts.py runs more of the same."""

import math
import random

from csprun.results.row import Row
from csprun.verdicts.judge import Sides, judge
from csprun.verdicts.race import Race
from csprun.verdicts.rule import rule_of

BY_COST, BY_QUALITY = rule_of("search_time", shift=0.0), rule_of()


def costs(seed, ratio, instances, seeds, limit=math.inf):
    """Hardness spans orders of magnitude. An instance has a liking for one side, which all its seeds share.

    That liking has the tails of Student's t with 3 degrees of freedom, and a run's own luck those of a Pareto law.
    """
    draw, made = random.Random(f"{seed} {ratio} {instances} {limit}"), []

    def run(instance, config, typical):
        cost = math.exp(typical) * draw.paretovariate(1.5)
        return Row(str(instance), "f", config, status="SAT" if cost < limit else "LIMIT", search_time=min(cost, limit))

    for instance in range(instances):
        hardness, liking = draw.gauss(0, 2), 0.5 * draw.gauss(0, 1) / math.sqrt(draw.gammavariate(1.5, 2) / 3)
        offsets = {"A": math.log(ratio) + liking / 2, "B": -liking / 2}
        made.append(Sides(*([run(instance, side, hardness + offsets[side]) for _ in range(seeds)] for side in "AB")))
    return made


def objectives(seed, gain, instances, seeds, closed=0.0):
    """Values that vary by 2% from run to run, on any scale and in either sense. A's are better by the share `gain`.

    The share `closed` of the instances is solved by both, in times that differ only by chance.
    """
    draw, made = random.Random(f"{seed} {gain} {instances} {closed}"), []

    def run(instance, config, scale, sign, is_closed):
        row = Row(str(instance), "f", config, time_limit=100.0, sense="minimize" if sign > 0 else "maximize")
        if is_closed:
            row.status, row.objective, row.time = "OPTIMUM", round(scale), draw.lognormvariate(0, 0.5)
        else:
            row.status, row.time = "FEASIBLE", 100.0
            row.objective = round(scale * (1 - sign * gain * (config == "A")) * draw.gauss(1, 0.02))
        return row

    for instance in range(instances):
        kind = 10 ** draw.uniform(3, 7), draw.choice([1, -1]), draw.random() < closed
        made.append(Sides(*([run(instance, side, *kind) for _ in range(seeds)] for side in "AB")))
    return made


def fixed(made, rule):
    return judge(made, rule), 1.0


def raced(made, rule):
    """With the share of the runs that it took."""
    race = Race(len(made), len(made[0].mine), rule, lambda i, turn: (made[i].mine[turn], made[i].theirs[turn]))
    for _ in race.advance():
        pass
    return race.judgement, race.entered / len(made) / race.rounds


def _shares(results, is_gain):
    named = sum(judged.verdict in (["better"] if is_gain else ["better", "worse", "mixed"]) for judged, _ in results)
    return named / len(results), sum(share for _, share in results) / len(results)


def rates(method, trials, ratio, instances, seeds, limit=math.inf):
    """The shares of trials that cover the ratio and that name a winner, and the mean share of the runs."""
    results = [method(costs(seed, ratio, instances, seeds, limit), BY_COST) for seed in range(trials)]
    covered = sum(judged.effect.low <= ratio <= judged.effect.high for judged, _ in results)
    return covered / trials, *_shares(results, ratio < 1)


def quality_rates(method, trials, gain, instances, seeds, closed=0.0):
    """The share of trials that name a winner, and the mean share of the runs."""
    results = [method(objectives(seed, gain, instances, seeds, closed), BY_QUALITY) for seed in range(trials)]
    return _shares(results, gain > 0)
