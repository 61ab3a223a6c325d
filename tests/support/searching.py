"""Options to search with."""

import random

from csprun.config import registry
from csprun.config.presets import PRESETS
from csprun.config.resolution import resolve
from csprun.config.settings import DEBUGGING, FIELDS
from csprun.errors import InputError

NUMBERS = {
    "aging": ["none", "2,2", "3,1.5"],
    "restarts": ["none", "geometric:1,1.2", "luby:1", "luby:2"],
    "probing": ["none", "none", "3,2"],
    "last_conflict": [0, 1, 3],
    "seed": range(5),
    "strategy": [*registry.STRATEGIES, ("vsids", "lp", "lns", "tree:var=dom,restarts=geometric:2,1.5,share=2")],
}


def values_of(option):
    about = FIELDS[option].metadata
    if option in registry.TABLES and option not in NUMBERS:
        names = list(registry.TABLES[option])
        return names + [f"anti-{name}" for name in names if option == "var"]
    return (
        NUMBERS.get(option)
        or list(about["values"])
        or [False, True] * (about["kind"] is bool and option not in ("all", *DEBUGGING))
    )


CHOICES = {option: values for option in FIELDS if (values := values_of(option))}


def draw_options(seed, /, **fixed):
    """Any meaningful combination that has the fixed values."""
    draw = random.Random(str(seed))
    while True:
        options = {
            option: draw.choice(values)
            for option, values in CHOICES.items()
            if draw.random() < (0.15 if option in ("preprocess", "strategy", "relaxation") else 0.55)
        }
        options |= {"preset": draw.choice(list(PRESETS)), **fixed}
        try:
            resolve(**{"preset": "default"} | options)
        except InputError:
            continue
        return options


SEARCHES = [
    {"preset": "plain", "var": "random", "val": "random"},
    {"preset": "default", "table_filter": "str2"},
    {"preset": "plain", "consistency": "fc", "branching": "dway"},
    {"preset": "plain", "consistency": "bt", "var": "anti-lex"},
]
