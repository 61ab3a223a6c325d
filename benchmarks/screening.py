"""Chooses the instances of the second paper's size `wide`, by a rule that treats all its configurations alike.

A quarter of each model's instances are drawn, and at least four. Each of the eight variable orders then tries them
once, with its restarts and last conflict drawn at random, and with a seed that the experiment does not use. An instance
is kept if it loads within a second and some order solves it. One that none solves would add nothing to a count of
solved runs. The runs are kept in ROWS, so the same command resumes.

usage: screening.py SUITE ROWS JOBS, where SUITE is the folder of the MiniZinc benchmark suite
"""

import math
import random
import sys
from dataclasses import replace
from itertools import groupby
from pathlib import Path

from csprun.experiments import PAPERS
from csprun.experiments.experiment import Experiment
from csprun.experiments.source import Source
from csprun.results.row import SOLVED, Key, Row
from csprun.runs.campaign import Campaign
from csprun.runs.executing import Means
from csprun.runs.jobs import Configuration, Instance
from csprun.runs.stored import Stored

SHARE, FEWEST = 0.25, 4
SEED = 100
LOADING, FLATTENING = 1.0, 6.0  # seconds


def drawn(instances: list[Instance]) -> list[Instance]:
    sample = []
    for family, members in groupby(instances, lambda each: each.family):
        random.Random(family).shuffle(shuffled := list(members))
        sample += shuffled[: max(FEWEST, math.ceil(SHARE * len(shuffled)))]
    return sample


def trials(instance: Instance, configurations: list[Configuration]) -> list[Key]:
    """One run of each variable order, in a random order."""
    draw = random.Random(instance.name)
    by_order = {each.options.var: each for each in draw.sample(configurations, len(configurations))}
    return [(instance.name, each.name, SEED) for each in by_order.values()]


def loads_quickly(row: Row) -> bool:
    return row.search_time is not None and (row.load_time or 0) <= LOADING


def main(suite: Path, rows: Path, jobs: int) -> None:
    instances = drawn(Experiment(Source(PAPERS["paper-2"], "paper")).instances(rows.parent, [suite], 1))
    columns = Experiment(Source(PAPERS["paper-2"], "wide")).columns
    configurations = [replace(each.configuration, seeds=[SEED], flatten_limit=FLATTENING) for each in columns]
    waiting = {each.name: trials(each, configurations) for each in instances}
    kept = set()
    while turn := {runs.pop() for runs in waiting.values() if runs}:
        Campaign(instances, configurations, rows, Means(jobs), turn).run()
        for row in map(Stored(rows).row, turn):
            if not loads_quickly(row):
                del waiting[row.instance]
            elif row.status in SOLVED:
                del waiting[row.instance]
                kept.add(row.instance)
    print(*(each.name for each in instances if each.name in kept), sep="\n")


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), Path(sys.argv[2]), int(sys.argv[3]))
