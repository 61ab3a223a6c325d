"""csprun beside Chuffed, CP-SAT and the official entries, on models of the MiniZinc Challenge that it was not tuned on.

    python benchmarks/challenge.py CORPUS SITE [JOBS]

SITE is a copy of MiniZinc/minizinc.github.io, and CORPUS/challenge/answers.csv has the official results. The first
instances of the sample have the long limit, and their rows also tell what was known at the short one.
"""

import json
import os
import sys
from collections.abc import Iterator
from pathlib import Path

import pandas as pd
from measuring import ROOT, corpus, show

import csprun
from csprun.results.bounds import steps_in
from csprun.results.row import SOLVED

SAMPLE, SHORT = 100, 20  # instances, and seconds
FIRST, LONG = 30, 120
SOLVERS = """
[[config]]
solver = "csprun"
name = "csprun"

[[config]]
solver = "minizinc:chuffed"
name = "Chuffed"
arguments = ["-f"]

[[config]]
solver = "minizinc:cp-sat"
name = "CP-SAT"
arguments = ["-f"]
"""
# The problems that `default` was tuned on, under each name that they have had.
TUNED = """accap amaze3 ATSP bnn-planner cargo carpet-cutting code-generator community-detection
community-detection-rnd compression elitserien flowshop-workers gbac graph-clear groupsplitter harmony hoist-benchmark
hoist-benchmark-for-minizinc is kidney-exchange largescheduling liner-sf-repositioning mapping minimal-decision-sets
monitor-placement-1id monomatch MZNC_connect neighbours on-call-rostering oocsp_racks opt-cryptanalysis
opt-cryptoanalysis p1f-pjs peacable_queens pentominoes pentominoes-zayenz pillars-and-planks portal proteindesign12
racp rcpsp-wet-diverse rotating-workforce sdn-chain skill-allocation stable-goods stack-cuttingstock steelmillslab
steiner-tree team-assignment test-scheduling tiny-cvrp train triangular vrp-submission vrplc wmsmc-int yumi-dynamic
zephyrus"""
OFFICIAL = {"cp_sat": "CP-SAT", "chuffed": "Chuffed", "picat": "Picat"}


def sample(size: int) -> pd.DataFrame:
    """One instance of each problem, then a second of each, and so on."""
    known = pd.read_csv(corpus() / "challenge/answers.csv").fillna({"data": ""})
    unseen = known[~known.problem.isin(TUNED.split())].sample(frac=1, random_state=0)
    return unseen.assign(turn=unseen.groupby("problem").cumcount()).sort_values(["turn", "problem"]).head(size)


def campaign(chosen: pd.DataFrame, site: Path, seconds: int) -> str:
    tables = [
        f"[[instance]]\nmodel = {json.dumps(str(site / model))}\n"
        + f"data = {json.dumps(str(site / data))}\n" * bool(data)
        for model, data in zip(chosen.model, chosen.data)
    ]
    return "\n".join([f"time_limit = {seconds}\nflatten_limit = 30\nmemory_limit = 6000", SOLVERS, *tables])


def run(chosen: pd.DataFrame, site: Path, seconds: int, jobs: int) -> pd.DataFrame:
    """The rows, each with what is known of its instance."""
    file = ROOT / f"out/challenge-{seconds}.toml"
    file.parent.mkdir(exist_ok=True)
    file.write_text(campaign(chosen, site, seconds))
    rows = csprun.batch([], file, out=file.with_suffix(".csv"), jobs=jobs, expect=corpus() / "challenge/answers.csv")
    files = [(file.parent / path.split(os.pathsep)[-1]).resolve() for path in rows.path]
    known = chosen.set_index(pd.Index([site / (data or model) for model, data in zip(chosen.model, chosen.data)]))
    return rows.assign(best=known.objective[files].to_numpy())


def scores(rows: pd.DataFrame, seconds: int) -> Iterator[list[object]]:
    for name, runs in rows.groupby("config", sort=False):
        closed = runs.status.isin(SOLVED) & (runs.time <= seconds)
        best = sum(reaches_best(row, seconds) for _, row in runs.iterrows())
        yield [name, seconds, closed.sum(), (closed & (runs.time + runs.flatten_time <= seconds)).sum(), best]


def reaches_best(row: pd.Series, seconds: int) -> bool:
    sign = 1 if row.sense == "maximize" else -1
    steps = steps_in("" if pd.isna(row.bounds) else row.bounds)
    return any(step.time <= seconds and sign * step.objective >= sign * row.best for step in steps)


def official(chosen: pd.DataFrame) -> Iterator[list[object]]:
    for key, name in OFFICIAL.items():
        for seconds in SHORT, LONG:
            best = (chosen[f"{key}_at_{seconds}s"] == chosen.objective).sum()
            yield [f"{name}, official", seconds, "", (chosen[f"{key}_closed_s"] <= seconds).sum(), best]


def main(site: Path, jobs: int = 2) -> None:
    chosen = sample(SAMPLE)
    long, short = run(chosen[:FIRST], site, LONG, jobs), run(chosen[FIRST:], site, SHORT, jobs)
    for instances, rows, seconds in (chosen, pd.concat([long, short]), SHORT), (chosen[:FIRST], long, LONG):
        best = f"best known objectives, of {instances.objective.count()}"
        header = ["solver", "seconds", f"closed, of {len(instances)}", "with flattening", best]
        show(header, [*scores(rows, seconds), *official(instances)])


if __name__ == "__main__":
    main(Path(sys.argv[2]).resolve(), *map(int, sys.argv[3:]))
