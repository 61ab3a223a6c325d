"""What the papers' heuristics pay for their weights and counts: time per node, over that of plain dom/wdeg."""

import tempfile
from collections.abc import Iterator

from measuring import corpus, generate, show, solve

HEURISTICS = {
    "aging": "--aging 20,2",
    "H1": "--weighting h1",
    "H2": "--weighting h2",
    "H3": "--weighting h3",
    "fully assigned": "--weighting fully-assigned",
    "RVO": "--val rvo",
    "RSVO": "--val rsvo",
}
SPARSE = "model-b --variables 200 --values 15 --density 0.04 --tightness 0.45"
ROUNDS = 7


def rows(folder: str) -> Iterator[list[str]]:
    """The variants take turns, so that they share the machine's noise, and each counts by its best round."""
    for instance in generate(folder, SPARSE), corpus() / "classic/rlfap/scen11-f6.xml.lzma":
        variants = ["", *HEURISTICS.values()]
        rounds = [
            [solve(instance, f"--preset plain --node-limit 60000 {flags}") for flags in variants] for _ in range(ROUNDS)
        ]
        baseline, *others = (min(row["search_time"] / row["nodes"] for row in each) for each in zip(*rounds))
        yield [instance.name.partition(".xml")[0], *(f"{time / baseline:.2f}" for time in others)]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        show(["time per node ÷ the baseline's", *HEURISTICS], rows(scratch))
