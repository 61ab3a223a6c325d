"""What each technique of `default` is worth on the competition's instances, by leaving it out.

python benchmarks/techniques.py CORPUS [JOBS]
"""

import sys
from collections.abc import Iterator
from typing import Any

import pandas as pd
from measuring import ROOT, corpus, show

import csprun
from csprun.options.presets import PRESETS

SECONDS = 1.5
FLAGS = dict.fromkeys(["presolve", "edge_finding", "connectivity", "cuts", "rewriting", "backoff"], False)
CHOICES = dict.fromkeys(["learning", "relaxation", "lns"], "none")
STRATEGIES = {"core": ["core"], "first": ["first"], "bivs": ["greedy", "lns:val=bivs"]}


def effects(name: str, against: dict[str, Any], jobs: int) -> Iterator[list[object]]:
    out = ROOT / f"out/techniques-{name}.csv"
    table = csprun.ablate(corpus() / "competition", against=against, each=True, time_limit=SECONDS, out=out, jobs=jobs)
    rows = pd.read_csv(out, index_col="instance")
    rows["cost"] = rows.objective.where(rows.sense != "maximize", -rows.objective).fillna(float("inf"))
    whole = rows[~rows.config.isin(table.config)]
    for step in table.itertuples():
        lacking = rows[rows.config == step.config]
        gain = lacking.cost - whole.cost
        yield [
            name if name in STRATEGIES else step.change,
            " and ".join(str(runs.status.isin(["SAT", "UNSAT", "OPTIMUM"]).sum()) for runs in (whole, lacking)),
            f"{step.ratio:.2f} ({step.low:.2f} to {step.high:.2f})",
            f"{(gain > 0).sum()} and {(gain < 0).sum()}",
        ]


def main(jobs: int = 2) -> None:
    listed = PRESETS["default"].options["strategy"]
    studies: dict[str, dict[str, Any]] = {"flags": FLAGS | CHOICES}
    studies |= {name: {"strategy": [each for each in listed if each not in out]} for name, out in STRATEGIES.items()}
    show(
        ["technique", "solved with it, and without", "time with ÷ without", "objectives better, and worse"],
        (row for name, against in studies.items() for row in effects(name, against, jobs)),
    )


if __name__ == "__main__":
    main(*map(int, sys.argv[2:]))
