"""Each reading of Zhang and Epstein's RVO that their text allows, on the classes where its gain does not reproduce.

A cell is the fall in mean checks against lexical values, and in brackets the fall in their geometric mean.
"""

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean, geometric_mean
from typing import Any

from measuring import CSPRUN, measure, show

import csprun

COUNT, NODES = int(sys.argv[1]) if sys.argv[1:] else 100, 200_000
COMPOSED = """composed --variables 75 --values 10 --density 0.216 --tightness 0.05 --satellite-variables 8
    --satellite-values 10 --satellite-density 0.786 --satellite-tightness 0.55 --link-tightness 0.05 --satisfiable"""
CLASSES = {
    "67 holes (78%)": "qwh --order 10 --holes 67 --balanced",
    "74 holes (90%)": "qwh --order 10 --holes 74 --balanced",
    "67 holes, filled at random": "qcp --order 10 --holes 67 --satisfiable",
    "few links (16%)": f"{COMPOSED} --link-density 0.068",
    "many links (8%)": f"{COMPOSED} --link-density 0.59",
}


class Reading(csprun.ValueOrder):
    parameters = {"focus": 0, "neighbours": 1, "wipe_outs": 1, "forgets": 0, "of_range": 0}  # noqa: RUF012

    def __init__(self) -> None:
        self.removals = [[0] * 10 for _ in self.state.names]
        self.near = [set(self.state.neighbours(x)) for x in range(len(self.removals))]
        self.latest = -1

    def deciding(self, x: int, value: int) -> None:
        self.latest = x

    def counts(self, x: int) -> bool:
        is_near = self.latest >= 0 and x in self.near[self.latest]
        between_future = self.state.is_future(x) and self.state.is_future(self.state.cause)
        return bool((self.focus or between_future) and (self.neighbours or not is_near))

    def pruned(self, x: int, c: int, count: int) -> None:
        if self.counts(x):
            for value in self.state.removed():
                self.removals[x][value] += 1

    def wiped_out(self, x: int, c: int) -> None:
        if self.wipe_outs and self.counts(x):
            for value in self.state.values(x):
                self.removals[x][value] += 1

    def backtracked(self, x: int) -> None:
        if self.forgets:
            for value in range(10):
                self.removals[x][value] = 0

    def choose(self, x: int) -> int:
        removals, values = self.removals[x], self.state.values(x)
        least, most = min(removals[a] for a in values), max(removals[a] for a in values)
        return int(min(a for a in values if removals[a] - least <= 0.05 * (most - least if self.of_range else least)))


READINGS: dict[str, dict[str, Any]] = {
    "`--val rvo`": {"val": "rvo"},
    "the same, as a plugin": {"val": "reading"},
    "removals against the decided variable count too": {"val": "reading:focus=1"},
    "no removal from its neighbours counts": {"val": "reading:neighbours=0"},
    "the removals of a wipe-out do not count": {"val": "reading:wipe_outs=0"},
    "a variable's counts are reset when it backtracks": {"val": "reading:forgets=1"},
    "ties are within 5% of the range": {"val": "reading:of_range=1"},
    "no ties": {"val": "rvo:tie_range=0"},
    "the usual dom/wdeg": {"val": "rvo", "var": "dom/wdeg"},
    "variables with one value are past": {"val": "rvo", "singletons": "skip"},
    "the smallest domain is revised first": {"val": "rvo", "revision": "dom"},
    "2-way branching": {"val": "rvo", "branching": "2way"},
}


def generated(arguments: str) -> list[Any]:
    with tempfile.TemporaryDirectory() as folder:
        measure(*CSPRUN, "generate", *arguments.split(), "--count", COUNT, "--out", folder)
        return [csprun.load(path) for path in sorted(Path(folder).iterdir())]


def checks(networks: list[Any], options: dict[str, Any]) -> list[int]:
    options = {"var": "dom/wdeg-all", "node_limit": NODES, **options}
    plugin = Reading if options["val"].startswith("reading") else ()
    return [csprun.solve(each, "survivors-first", plugin=plugin, **options).checks or 1 for each in networks]


def column(networks: list[Any]) -> Iterator[str]:
    usual = checks(networks, {"val": "lex"})
    for options in READINGS.values():
        ours, lexical = (
            checks(networks, options),
            checks(networks, options | {"val": "lex"}) if options.keys() - {"val"} else usual,
        )
        yield "{:.0%} ({:.0%})".format(*(1 - mean(ours) / mean(lexical) for mean in (fmean, geometric_mean)))


if __name__ == "__main__":
    columns = [list(column(generated(arguments))) for arguments in CLASSES.values()]
    show(["reading (the paper's fall)", *CLASSES], zip(READINGS, *columns))
