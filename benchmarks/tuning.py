"""The race beside random search and Optuna's TPE, with the same budget of runs.

A figure is the winners' nodes on unseen instances over the untuned configuration's, as a geometric mean over several
tunings. The rivals run each candidate on the same few problems, and are shown with the best such number.
"""

import math
import sys
import tempfile
from collections.abc import Callable, Sequence
from functools import cache, partial
from pathlib import Path
from statistics import fmean, stdev
from typing import Any

import numpy as np
import optuna
from measuring import CSPRUN, measure, show

import csprun
from csprun.studies.racing import Racing, Run
from csprun.studies.space import Point, Space

BUDGET, TRAINING, UNSEEN, TUNINGS, NODES = 300, 20, 30, int(sys.argv[1]) if sys.argv[1:] else 12, 4000
SPACES: dict[str, tuple[str, dict[str, Any]]] = {
    "CHS's constants, on Model RB": (
        "model-rb --variables 21",
        {"var": "chs:alpha=0.05..0.9,delta=log(0.00001..1.0),decay=0.5..1.0", "restarts": "luby:log(5..2000)"},
    ),
    "VSIDS, on geometric networks": (
        "geometric --variables 40 --values 10 --distance 0.42 --tightness 0.27",
        {"learning": "clauses", "var": "vsids:decay=0.5..1.0,over_domain=0|1", "restarts": "luby:log(2..1000)"},
    ),
    "orders and restarts, on quasigroups": (
        "qwh --order 13 --holes 95 --balanced",
        {"var": "dom|dom/wdeg|frba|chs|pick/dom", "last_conflict": "0..5", "restarts": "luby:log(2..1000)"},
    ),
}
Cost = Callable[[Point, int], float]


def race(space: Space, cost: Cost, seed: int) -> Point:
    def costs(runs: Sequence[Run]) -> list[float]:
        return [cost(*run) for run in runs]

    return Racing(space, costs, lambda _: True, seed).winner(BUDGET, TRAINING)


def at_random(problems: int, space: Space, cost: Cost, seed: int) -> Point:
    points = map(tuple, np.random.default_rng(seed).random((BUDGET // problems, len(space.dimensions))).tolist())
    return min(points, key=lambda point: fmean(cost(point, k) for k in range(problems)))


def by_optuna(problems: int, space: Space, cost: Cost, seed: int) -> Point:
    def point_of(trial: Any) -> Point:
        return tuple(
            (trial.suggest_categorical(each.name, range(count)) + 0.5) / count
            if (count := len(each.choices))
            else trial.suggest_float(each.name, 0, 1)
            for each in space.dimensions
        )

    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed))
    study.optimize(lambda trial: fmean(cost(point_of(trial), k) for k in range(problems)), BUDGET // problems)
    return point_of(optuna.trial.FixedTrial(study.best_params))


def row(name: str) -> list[str]:
    generator, keys = SPACES[name]
    space = Space(keys)
    with tempfile.TemporaryDirectory() as folder:
        measure(*CSPRUN, "generate", *generator.split(), "--count", 2 * TRAINING + UNSEEN, "--out", folder)
        networks = [csprun.load(path) for path in sorted(Path(folder).iterdir())]

    @cache
    def log_nodes(instance: int, **options: Any) -> float:
        result = csprun.solve(networks[instance], "plain", node_limit=NODES, **options)
        return math.log((result.nodes or 0) * (2 if result.status == "LIMIT" else 1) + 10)

    def unseen(options: dict[str, Any]) -> float:
        return fmean(log_nodes(2 * TRAINING + k, **options) for k in range(UNSEEN))

    def judged(tuner: Callable[[Space, Cost, int], Point]) -> tuple[float, float]:
        logs = []
        for seed in range(TUNINGS):
            training = np.random.default_rng(seed).permutation(2 * TRAINING).tolist()
            winner = tuner(space, partial(lambda own, p, k: log_nodes(own[k], **space.keys_at(p)), training), seed)
            logs.append(unseen(space.keys_at(winner)) - unseen(space.untuned()))
        return math.exp(fmean(logs)), stdev(logs) / math.sqrt(TUNINGS)

    rivals = [min(judged(partial(each, problems)) for problems in (4, 15)) for each in (at_random, by_optuna)]
    return [name, *(f"{ratio:.2f} ± {ratio * error:.2f}" for ratio, error in (judged(race), *rivals))]


if __name__ == "__main__":
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    show(["space", "the race", "random search", "Optuna"], map(row, SPACES))
