"""A made-up campaign of eight configurations, with long and awkward names, for the tests of pages and of LaTeX."""

import json
import math
import random

from csprun.results.spreadsheet import line_of

CONFIGS = [
    *("dom/wdeg", "frba", "chs:alpha=0.1 restarts=geometric:10,1.5", "dom", "pick/dom"),
    *("dom/wdeg-cacd last_conflict=1", "abs", "=a_b & <img src=x onerror=alert(1)>'"),
]
FAMILIES = ["rlfap", "quasigroup-with-holes", "langford", "MaximumDensityOscillatingLife", "random"]
HEADER = [
    *"instance family config seed status time nodes checks objective sense bounds proved_bound".split(),
    *"time_limit message options host processor version format".split(),
]


def campaign(instances, seeds=1):
    """The fourth family is optimised."""
    draw, lines = random.Random(1), [line_of(HEADER)]
    for i in range(instances):
        family, hardness = FAMILIES[i % 5], draw.gauss(0, 2.5)
        for k, config in enumerate(CONFIGS):
            options = json.dumps({"var": config.split()[0], "val": "lex", "last_conflict": k % 2})
            for seed in range(seeds):
                time = round(min(math.exp(hardness + draw.gauss(0.15 * k - 0.6 * (k == 1), 0.8)) + 0.001, 60), 4)
                late, nodes = time == 60, int(time * 1e5)
                best = 100 + late * draw.randrange(9)
                optimised = [best, "minimize", f"{time / 9:.4f}|1|150 {time / 2:.4f}|9|{best}", 90 if late else best]
                status = [["SAT", "TIMEOUT"], ["OPTIMUM", "FEASIBLE"]][i % 5 == 3][late]
                cells = [f"{family}/{family[:12]}-{i}", family, config, seed, status, time, nodes, 99 * nodes]
                cells += optimised if i % 5 == 3 else [None] * 4
                lines.append(line_of([*cells, 60, "a <b>note</b>" * late, options, "lab", "a processor", "0.1.0", 1]))
    return "".join(lines)
