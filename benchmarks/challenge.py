"""csprun beside Chuffed, CP-SAT and the official entries, on models of the MiniZinc Challenge that it was not tuned on.

    python benchmarks/challenge.py CORPUS SITE [INSTANCES [SECONDS [JOBS]]]

SITE is a copy of MiniZinc/minizinc.github.io, and CORPUS/challenge/answers.csv has the official results.
"""

import json
import sys
from pathlib import Path

import pandas as pd
from measuring import ROOT, corpus, show

import csprun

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


def main(site: Path, size: int = 100, seconds: int = 20, jobs: int = 2) -> None:
    chosen, file = sample(size), ROOT / f"out/challenge-{seconds}.toml"
    file.parent.mkdir(exist_ok=True)
    file.write_text(campaign(chosen, site.resolve(), seconds))
    expect = corpus() / "challenge/answers.csv"
    rows = csprun.batch([], file, out=file.with_suffix(".csv"), jobs=jobs, expect=expect)
    print(rows.groupby("config").status.value_counts().unstack(fill_value=0))
    show(
        ["official entry", "closed in 120 s", "best known objective at 120 s"],
        (
            [name, (chosen[f"{key}_closed_s"] <= 120).sum(), (chosen[f"{key}_at_120s"] == chosen.objective).sum()]
            for key, name in OFFICIAL.items()
        ),
    )


if __name__ == "__main__":
    main(Path(sys.argv[2]), *map(int, sys.argv[3:]))
