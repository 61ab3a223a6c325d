"""The examples' time for a node, over that of the nearest built-in. Where the two have one tree, it says so."""

import lzma
import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from measuring import ROOT, corpus, generate, median_round, show

import csprun

SPARSE = "model-b --variables 200 --values 15 --density 0.05 --tightness 0.45"
LARGE = "model-b --variables 1000 --values 10 --density 0.012 --tightness 0.33"
Options = dict[str, Any]
LEARNING, LUBY = {"learning": "clauses"}, {"restarts": "luby:100"}
# The example's file, its options, and those by which the built-in differs.
CASES: dict[str, tuple[str, Options, Options]] = {
    "FRBA": ("my_heuristics", {"var": "my-frba"}, {"var": "frba"}),
    "pick/dom": ("pick", {"var": "my-pick"}, {"var": "pick/dom"}),
    "VSIDS": ("sat_heuristics", {"var": "my-vsids", **LEARNING}, {"var": "vsids:helpers=0"}),
    "LRB, against VSIDS": ("sat_heuristics", {"var": "lrb", **LEARNING}, {"var": "vsids:helpers=0"}),
    "Glucose, against Luby": ("sat_heuristics", {"var": "vsids", "restarts": "glucose", **LEARNING}, LUBY),
    "a bandit": ("bandit", {"var": "my-bandit", **LUBY}, {"var": "bandit"}),
}


class Linear(csprun.VariableOrder):
    def __init__(self) -> None:
        self.features = self.state.features()
        self.weights = np.array([name == "weighted_degree_over_size" for name in self.features.of_variables], float)

    def score_all(self) -> Any:
        return self.features.variables() @ self.weights


def ratio(network: Any, mine: Options, theirs: Options, nodes: int = 15_000, twin: Any = None) -> tuple[float, bool]:
    """And whether the trees are the same. The built-in runs on the `twin`, if there is one."""

    def slower(pair: list[Any]) -> float:
        return float(pair[0].search_time / pair[0].nodes / (pair[1].search_time / pair[1].nodes))

    sides = (network, mine), (twin or network, theirs)
    rounds = [[csprun.solve(each, "plain", node_limit=nodes, **options) for each, options in sides] for _ in range(3)]
    one, other = median_round(rounds, slower)
    return slower([one, other]), (one.nodes, one.failures) == (other.nodes, other.failures)


def budget(file: Path, network: Any, nodes: int = 15_000, **more: bool) -> tuple[float, bool]:
    """The example's propagator, against the same sum in the file."""
    most = sum(x.domain.min + x.domain.max for x in network.variables) * 55 // 100
    names = " ".join(x.name for x in network.variables)
    total = f"<sum><list> {names} </list><condition> (le,{most}) </condition></sum></constraints>"
    text = (lzma.decompress(file.read_bytes()) if file.suffix == ".lzma" else file.read_bytes()).decode()
    mine = {"var": "dom", "plugin": ROOT / "examples/explained.py", "propagator": f"budget:most={most}", **more}
    return ratio(network, mine, {"var": "dom"}, nodes, csprun.parse(text.replace("</constraints>", total)))


def rows(files: list[Path], ratios: list[float]) -> Iterator[list[str]]:
    def row(name: str, found: list[tuple[float, bool]], interpreted: float) -> list[str]:
        ratios.extend(each for each, _ in found)
        same = "yes" if all(same for _, same in found) else "no"
        return [name, same, *(f"{each:.2f}" for each, _ in found), f"{interpreted:.1f}"]

    networks = list(map(csprun.load, files))
    for name, (file, mine, theirs) in CASES.items():
        mine = mine | {"plugin": ROOT / f"examples/{file}.py"}
        found = [ratio(network, mine, mine | theirs | {"plugin": ()}) for network in networks]
        yield row(name, found, ratio(networks[1], mine | {"interpret": True}, mine | theirs | {"plugin": ()}, 2000)[0])
    found = list(map(budget, files, networks))
    yield row("a propagator for a sum", found, budget(files[1], networks[1], 2000, interpret=True)[0])


if __name__ == "__main__":
    all_ratios: list[float] = []
    with tempfile.TemporaryDirectory() as scratch:
        dense, wide = (
            next(corpus().glob(f"classic/*/{name}.xml*")) for name in ("rand-2-23-23-253-131-0", "scen11-f6")
        )
        paths = [dense, generate(scratch, SPARSE), wide]
        show(["plugin", "same tree", "dense", "sparse", "scen11-f6", "sparse, interpreted"], rows(paths, all_ratios))
        sparse, large = csprun.load(paths[1]), csprun.load(generate(scratch, LARGE))
    print(f"\nCompiled: geometric mean {statistics.geometric_mean(all_ratios):.2f}, worst {max(all_ratios):.2f}.")
    maxsd = {"var": "maxsd", "plugin": ROOT / "examples/maxsd.py"}
    print(f"maxSD on the sparse network, over dom/wdeg: {ratio(sparse, maxsd, {}, 300)[0]:.0f}")
    print(f"A linear model on 1,000 variables, over dom/wdeg: {ratio(large, {'var': Linear}, {})[0]:.2f}")
