"""How many of a campaign's UNSAT and OPTIMUM answers have a proof that verifies, and what the proofs cost.

    python benchmarks/proofs.py ROWS.csv... [-- FLAGS]

Each such instance is solved, solved again with a proof, and verified, in three processes one after the other.
"""

import csv
import json
import os
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean, median
from typing import NamedTuple

from measuring import CSPRUN, measure, show

LIMITED = ["timeout", "600"]
NOTICEABLE = 0.1  # seconds of search, below which its ratio is noise


class Cost(NamedTuple):
    instance: str
    search: float
    logging: float  # the search with a log, over the search without
    plain: float
    proving: float
    verifying: float
    megabytes: float
    verdict: str

    @property
    def ratio(self) -> float:
        return (self.proving + self.verifying) / self.plain

    def cells(self) -> list[str]:
        figures = self.logging, self.plain, self.proving, self.verifying, self.ratio, self.megabytes
        return [self.instance, *(f"{figure:.2f}" for figure in figures), self.verdict]


def cost_of(name: str, files: list[Path], flags: list[str]) -> Cost:
    instance = [files[0], *(f"--data={data}" for data in files[1:])]
    measure(*CSPRUN, "solve", *instance, "--node-limit", "1")  # so that all three find a model's flat file in the cache
    with tempfile.TemporaryDirectory() as folder:
        proof = Path(folder, "proof")
        plain = measure(*CSPRUN, "solve", *instance, "--json", *flags)
        proving = measure(*LIMITED, *CSPRUN, "solve", *instance, "--json", "--proof", proof, *flags)
        if not proof.exists():
            return Cost(name, 0, 0, plain.cpu, proving.cpu, 0, 0, "no proof")
        verifying = measure(*LIMITED, *CSPRUN, "verify", instance[0], proof, *instance[1:])
        megabytes = proof.stat().st_size / 1e6
    without, logged = json.loads(plain.output), json.loads(proving.output)
    same = all(without[counter] == logged[counter] for counter in ("nodes", "failures", "work"))
    verdict = verifying.output.strip() or "too long" if same else "another tree"
    search, logging = without["search_time"], logged["search_time"] / max(without["search_time"], 1e-6)
    return Cost(name, search, logging, plain.cpu, proving.cpu, verifying.cpu, megabytes, verdict)


def rows(results: list[Path], flags: list[str], costs: list[Cost]) -> Iterator[list[str]]:
    for path in results:
        for row in csv.DictReader(path.read_text().splitlines()):
            if row["status"] in ("UNSAT", "OPTIMUM"):
                files = [path.parent / name for name in row["path"].split(os.pathsep)]
                costs.append(cost_of(row["instance"], files, flags))
                yield costs[-1].cells()


if __name__ == "__main__":
    end = sys.argv.index("--") if "--" in sys.argv else len(sys.argv)
    measured: list[Cost] = []
    header = ["instance", "logging", "solve (s)", "with proof (s)", "verify (s)", "ratio", "MB", "verdict"]
    show(header, rows(list(map(Path, sys.argv[1:end])), sys.argv[end + 1 :], measured))
    verified = [cost for cost in measured if cost.verdict.startswith("VERIFIED")]
    print(f"\n{len(verified)} of {len(measured)} verify")
    figures = {
        "logging, over the search": [cost.logging for cost in verified if cost.search >= NOTICEABLE],
        "proving and verifying, over solving": [cost.ratio for cost in verified],
        "the same, where solving takes a second": [cost.ratio for cost in verified if cost.plain >= 1],
        "megabytes": [cost.megabytes for cost in verified],
    }
    show(
        ["", "instances", "geometric mean", "median", "worst"],
        (
            [name, len(all_), *(f"{f(all_):.2f}" for f in (geometric_mean, median, max))]
            for name, all_ in figures.items()
            if all_
        ),
    )
