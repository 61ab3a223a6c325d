"""Chooses the instances of the second paper's size `long`, by a rule that treats all its configurations alike.

Up to twelve instances of each model are tried, in a random order, until two are kept. Each is given to four
configurations drawn at random, for 5 s, with a seed that the experiment does not use. It is kept if one of them solves
it and one searches for more than half a second. The runs are kept in ROWS, so the same command resumes.

usage: screening.py SUITE ROWS, where SUITE is the folder of the MiniZinc benchmark suite
"""

import csv
import random
import sys
from dataclasses import replace
from itertools import groupby, islice
from pathlib import Path

from csprun.experiments import PAPERS
from csprun.experiments.experiment import Experiment
from csprun.results.row import SOLVED
from csprun.runs.campaign import Campaign
from csprun.runs.jobs import Configuration, Instance

TRIED, KEPT, CONFIGURATIONS = 12, 2, 4
LIMIT, AT_ONCE, FLATTENING = 5.0, 0.5, 15.0  # seconds


def row_of(instance: Instance, configuration: Configuration, rows: Path) -> dict[str, str]:
    Campaign([instance], [replace(configuration, seeds=[1], flatten_limit=FLATTENING)], rows).run()
    with open(rows, newline="", encoding="utf-8") as file:
        return next(
            r for r in csv.DictReader(file) if (r["instance"], r["config"]) == (instance.name, configuration.name)
        )


def is_telling(instance: Instance, configurations: list[Configuration], rows: Path) -> bool:
    solved = searched = False
    for configuration in random.Random(instance.name).sample(configurations, CONFIGURATIONS):
        row = row_of(instance, configuration, rows)
        solved |= row["status"] in SOLVED
        searched |= float(row["search_time"] or 0) > AT_ONCE
        if solved and searched:
            return True
    return False


def main(suite: Path, rows: Path) -> None:
    experiment = Experiment(PAPERS["paper-2"], "paper", {"time_limit": LIMIT})
    configurations = [column.configuration for column in experiment.columns]
    for family, members in groupby(experiment.instances(rows.parent, [suite], 1), lambda each: each.family):
        random.Random(family).shuffle(instances := list(members))
        telling = (each.name for each in instances[:TRIED] if is_telling(each, configurations, rows))
        print(family, *islice(telling, KEPT), flush=True)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), Path(sys.argv[2]))
