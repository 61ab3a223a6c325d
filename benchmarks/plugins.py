"""The examples' time for a node, over that of the nearest built-in. Where the two have one tree, it says so."""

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
LEARNING, LUBY = {"learning": "clauses"}, {"restarts": "luby:100"}
# The example's file, its options, and those by which the built-in differs.
CASES: dict[str, tuple[str, dict[str, Any], dict[str, Any]]] = {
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


def ratio(network: Any, mine: dict[str, Any], theirs: dict[str, Any], nodes: int = 15_000) -> tuple[float, bool]:
    """And whether the trees are the same."""

    def slower(pair: list[Any]) -> float:
        return float(pair[0].search_time / pair[0].nodes / (pair[1].search_time / pair[1].nodes))

    rounds = [[csprun.solve(network, "plain", node_limit=nodes, **each) for each in (mine, theirs)] for _ in range(3)]
    one, other = median_round(rounds, slower)
    return slower([one, other]), (one.nodes, one.failures) == (other.nodes, other.failures)


def rows(networks: list[Any], ratios: list[float]) -> Iterator[list[str]]:
    for name, (file, mine, theirs) in CASES.items():
        mine = mine | {"plugin": ROOT / f"examples/{file}.py"}
        found = [ratio(network, mine, mine | theirs | {"plugin": ()}) for network in networks]
        interpreted, _ = ratio(networks[1], mine | {"interpret": True}, mine | theirs | {"plugin": ()}, 2000)
        ratios += [each for each, _ in found]
        same = "yes" if all(same for _, same in found) else "no"
        yield [name, same, *(f"{each:.2f}" for each, _ in found), f"{interpreted:.0f}"]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        files: list[Path] = [next(corpus().glob("classic/random/rand-2-23-23-253-131-0.xml*"))]
        files += [generate(scratch, SPARSE), next(corpus().glob("classic/rlfap/scen11-f6.xml*"))]
        loaded, large = list(map(csprun.load, files)), csprun.load(generate(scratch, LARGE))
    all_ratios: list[float] = []
    show(["plugin", "same tree", "dense", "sparse", "scen11-f6", "sparse, interpreted"], rows(loaded, all_ratios))
    print(f"\nCompiled: geometric mean {statistics.geometric_mean(all_ratios):.2f}, worst {max(all_ratios):.2f}.")
    print(f"A linear model on 1,000 variables, over dom/wdeg: {ratio(large, {'var': Linear}, {})[0]:.2f}")
