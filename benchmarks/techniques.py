"""What each technique is worth beside the rest of `default`, on the competition's instances.

python benchmarks/techniques.py CORPUS [JOBS]
"""

import sys
from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd
from measuring import ROOT, corpus, show

import csprun
from csprun.config.presets import PRESETS
from csprun.results.row import SOLVED

SECONDS = 3
LISTED = PRESETS["default"].options["strategy"]


class Study(NamedTuple):
    """Two sets of changes to `default`. Each difference between them is a technique."""

    having: dict[str, Any]
    lacking: dict[str, Any]


def listed_but(*strategies: str) -> dict[str, Any]:
    return {"strategy": [each for each in LISTED if each not in strategies]}


ON = ["presolve", "cycles", "edge_finding", "packing", "cuts", "rewriting", "backoff"]
OFF = ["connectivity", "flows", "knapsacks", "substitution"]
STUDIES = {
    "on": Study({}, dict.fromkeys(["learning", "relaxation", "lns"], "none") | dict.fromkeys(ON, False)),
    "core": Study({}, listed_but("core")),
    "first": Study({}, listed_but("first")),
    "narrow": Study({}, listed_but("narrow")),
    "bivs": Study({}, listed_but("greedy", "lns:val=bivs")),
    "off": Study(dict.fromkeys(OFF, True), dict.fromkeys(OFF, False)),
    "shaving": Study({"strategy": [*LISTED, "shaving"]}, listed_but()),
    "jump": Study({"strategy": [*LISTED, "jump"]}, listed_but()),
}


def effects(name: str, study: Study, jobs: int) -> Iterator[list[object]]:
    instances, out = corpus() / "competition", ROOT / f"out/techniques-{name}.csv"
    out.parent.mkdir(exist_ok=True)
    table = csprun.ablate(
        instances, against=study.lacking, each=True, time_limit=SECONDS, out=out, jobs=jobs, **study.having
    )
    rows = pd.read_csv(out, index_col="instance")
    rows["cost"] = rows.objective.where(rows.sense != "maximize", -rows.objective).fillna(float("inf"))
    having = rows[~rows.config.isin(table.config)]
    for step in table.itertuples():
        lacking = rows[rows.config == step.config]
        gain = lacking.cost - having.cost
        yield [
            step.change if len(table) > 1 else name,
            " and ".join(str(runs.status.isin(SOLVED).sum()) for runs in (having, lacking)),
            f"{step.ratio:.2f} ({step.low:.2f} to {step.high:.2f})",
            f"{(gain > 0).sum()} and {(gain < 0).sum()}",
        ]


def main(jobs: int = 2) -> None:
    show(
        ["technique", "solved with it, and without", "time with ÷ without", "objectives better, and worse"],
        (row for name, study in STUDIES.items() for row in effects(name, study, jobs)),
    )


if __name__ == "__main__":
    main(*map(int, sys.argv[2:]))
