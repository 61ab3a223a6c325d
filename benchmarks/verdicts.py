"""How often the verdicts are right, by seeded simulation. A limit of 20 stops about one run in seven."""

import math
import sys
from collections.abc import Iterator
from itertools import product

from measuring import ROOT, show

sys.path.insert(0, str(ROOT))
from tests.support.simulation import fixed, quality_rates, raced, rates

TRIALS, SEEDS = 1000, 3


def rows() -> Iterator[list[object]]:
    for judge, instances, limit in product((fixed, raced), (10, 50), (math.inf, 20)):
        (_, false, _), (covered, found, share) = (
            rates(judge, TRIALS, ratio, instances, SEEDS, limit) for ratio in (1, 0.5)
        )
        setting = ["report" if judge is fixed else "compare", instances, "none" if limit == math.inf else "15%"]
        yield [*setting, *(f"{rate:.1%}" for rate in (false, covered, found, share))]


def quality_rows() -> Iterator[list[object]]:
    for judge, seeds, closed in (fixed, 1, 0), (fixed, SEEDS, 0), (raced, 5, 0), (fixed, SEEDS, 0.5), (raced, 5, 0.5):
        (false, _), (found, share) = (quality_rates(judge, TRIALS, gain, 30, seeds, closed) for gain in (0, 0.02))
        setting = ["report" if judge is fixed else "compare", seeds, f"{closed:.0%}"]
        yield [*setting, *(f"{rate:.1%}" for rate in (false, found, share))]


if __name__ == "__main__":
    show(["by", "instances", "timeouts", "equals: a winner", "a halving: covered", "found", "runs used"], rows())
    show(["by", "seeds", "closed", "equals: a winner", "a gain of 2%: found", "runs used"], quality_rows())
