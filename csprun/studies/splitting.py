"""Parts the instances into those that are tuned on and those that give the verdict, before any run."""

import hashlib
from collections import defaultdict
from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

from csprun.errors import InputError
from csprun.runs.jobs import Instance, distinct
from csprun.verdicts.effects import FEWEST


class Split(NamedTuple):
    """In each part the families take turns, so that its first few instances are a fair sample."""

    training: list[Instance]
    test: list[Instance]
    unit: str  # "family", if no family is in both parts; and else "instance"


def split(instances: Sequence[Instance], seed: int, most_tested: int) -> Split:
    """By a hash of the names. Copies of one file count once, or one could land in each part."""

    def draw(name: str) -> bytes:
        return hashlib.sha256(f"{seed} {name}".encode()).digest()

    files = distinct(sorted((each.fixed() for each in instances), key=lambda each: draw(each.name)))
    families = defaultdict[str, list[Instance]](list)
    for instance in files:
        families[instance.family].append(instance)
    if len(files) < 2 * FEWEST:
        raise InputError(
            f"too few instances to split: there are {len(files)} different ones, and tuning needs {FEWEST} to "
            f"train on and {FEWEST} for the verdict"
        )
    groups = [families[name] for name in sorted(families, key=draw)]
    if len(groups) >= 2 * FEWEST:
        return Split(_in_turn(groups[::2]), _in_turn(groups[1::2])[:most_tested], "family")
    listed = list(enumerate(instance for group in groups for instance in group))
    training, test = (
        [[each for k, each in listed if k % 2 == side and each.family == group[0].family] for group in groups]
        for side in (0, 1)
    )
    return Split(_in_turn(training), _in_turn(test)[:most_tested], "instance")


def _in_turn(groups: Sequence[Sequence[Instance]]) -> list[Instance]:
    return [instance for turn in zip_longest(*groups) for instance in turn if instance]
