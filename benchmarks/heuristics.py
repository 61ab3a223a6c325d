"""What the variable orders cost: beside `dom`, as a plugin, and on a large network."""

import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

from measuring import CSPRUN, ROOT, corpus, generate, show, solve

ORDERS = ["dom", "dom/wdeg", "frba", "chs"]
DENSE = "classic/random/rand-2-23-23-253-131-0.xml.lzma"


def fastest(instance: Path, variants: list[str], flags: str) -> list[dict[str, float]]:
    """The best of five rounds for each variant. The variants take turns, so that they share the machine's noise."""
    rounds = [[solve(instance, f"--preset plain {flags} {variant}") for variant in variants] for _ in range(5)]
    return [min(rows, key=lambda row: row["search_time"]) for rows in zip(*rounds)]


def node_rates(folder: str) -> Iterator[list[str]]:
    small = [
        corpus() / DENSE,
        generate(folder, "model-b --variables 70 --values 10 --density 0.2 --tightness 0.28"),
        generate(folder, "langford --copies 3 --numbers 13"),
    ]
    for instance in small:
        rates = [
            row["nodes"] / row["search_time"]
            for row in fastest(instance, [f"--var {var}" for var in ORDERS], "--all --node-limit 80000")
        ]
        yield [
            instance.name.partition(".xml")[0],
            f"{rates[0]:,.0f}",
            *(f"{rate / rates[0]:.2f}" for rate in rates[1:]),
        ]


def share_of_choosing(instance: Path, var: str, folder: str) -> str:
    """Of the instructions of the search, those spent choosing a variable, with keeping scores up to date."""
    profile = Path(folder, "callgrind.out")
    flags = ["--preset", "plain", "--var", var, "--node-limit", "10000", "--restarts", "geometric:100,1.5"]
    valgrind = ["valgrind", "--tool=callgrind", f"--callgrind-out-file={profile}", "--toggle-collect=*Search_*run"]
    subprocess.run([*valgrind, *CSPRUN, "solve", instance, *flags], capture_output=True, check=True)
    lines = subprocess.run(
        ["callgrind_annotate", "--inclusive=yes", profile], capture_output=True, text=True, check=True
    ).stdout.splitlines()

    def instructions(*names: str) -> int:
        return sum(next((int(line.split()[0].replace(",", "")) for line in lines if name in line), 0) for name in names)

    return f"{instructions('VariableOrder_select', 'Future_update') / instructions('PROGRAM TOTALS'):.0%}"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        show(["instance", "dom, nodes a second", *(f"{var} ÷ dom" for var in ORDERS[1:])], node_rates(scratch))

        built_in, plugin = fastest(
            corpus() / DENSE,
            ["--var frba", f"--var my-frba --plugin {ROOT / 'examples/my_heuristics.py'}"],
            "--node-limit 150000",
        )
        assert (built_in["nodes"], built_in["failures"]) == (plugin["nodes"], plugin["failures"])
        print(f"\nFRBA as a plugin ÷ the built-in: {plugin['search_time'] / built_in['search_time']:.1f}")

        if shutil.which("valgrind"):
            large = generate(scratch, "model-b --variables 10000 --values 10 --density 0.0005 --tightness 0.51")
            show(
                ["order", "share of choosing, on 10,000 variables"],
                ([var, share_of_choosing(large, var, scratch)] for var in ORDERS),
            )
