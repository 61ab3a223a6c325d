"""What the stored files of earlier releases mean today. Nothing else knows an option that has gone."""

from collections.abc import Mapping
from typing import Any

from csprun.config import registry, strategies

RETIRED_KEYS = ("rationing", "strides")

FORMER_RELEASES = ("0.1.", "0.2.", "0.3.")  # in these, options with no preset named always changed `default`

# What `default` was in them. A campaign that began with one of these goes on with it.
FORMER_DEFAULTS: list[dict[str, object]] = [
    {
        "strategy": (
            "first",
            *(f"tree:var={order},share=0.33" for order in ("pick/dom", "dom/wdeg-cacd", "frba")),
            "vsids:var=vsids-bounds:alone=1,val=same,share=5",
            "annotation",
            "core",
            "lp:var=fractional,resolver=learning,share=3",
            "lns",
            "lns:var=vsids-bounds,resolver=learning",
            "lns:val=bivs",
            "greedy",
        ),
        "var": "dom/wdeg-cacd",
        "val": "lp:otherwise=phase:otherwise=rotate",
        "revision": "greedy",
        "schedule": "lazy",
        "restarts": "geometric:50,1.4",
        "nogoods": True,
        "cliques": True,
        "rewriting": True,
        "presolve": True,
        "edge_finding": True,
        "connectivity": True,
        "backoff": True,
        "learning": "adaptive",
        "relaxation": "adaptive",
        "cuts": True,
        "solution_guided": True,
        "lns": "adaptive",
        "annotations": True,
    },
    {
        "var": "bandit:arms=pick/dom:dom/wdeg-cacd:frba",
        "val": "rotate",
        "revision": "greedy",
        "schedule": "lazy",
        "restarts": "geometric:50,1.4",
        "last_conflict": 1,
        "nogoods": True,
        "cliques": True,
        "solution_guided": True,
        "annotations": True,
    },
    {
        "var": "bandit:arms=pick/dom:dom/wdeg-cacd:frba,learning=vsids",
        "val": "lp:otherwise=phase:otherwise=rotate",
        "revision": "greedy",
        "schedule": "lazy",
        "restarts": "geometric:50,1.4",
        "nogoods": True,
        "cliques": True,
        "rewriting": True,
        "backoff": True,
        "learning": "adaptive",
        "relaxation": "adaptive",
        "solution_guided": True,
        "lns": "adaptive",
        "annotations": True,
    },
]


def formerly_settled(preset: Mapping[str, Any], flags: Mapping[str, Any]) -> dict[str, Any]:
    """`--var` and `--restarts none` set a preset's list aside, and `--val` kept the strategies with no order."""
    if flags.get("strategy"):
        return strategies.settled(preset, flags)
    if "var" in flags or flags.get("restarts") == "none":
        return {"strategy": ()}
    listed = strategies.settled(preset, {key: flags[key] for key in flags if key not in ("val", "strategy")})[
        "strategy"
    ]
    if "val" in flags:
        listed = [text for text in listed if registry.choose("strategy", text, ()).arguments["val"] == strategies.SAME]
    return {"strategy": tuple(listed)}


def migrated(stored: Mapping[str, object]) -> dict[str, Any]:
    """The options of a row, or the keys of a campaign, experiment or tuning file."""
    options = {key: value for key, value in stored.items() if key not in RETIRED_KEYS}
    if "rationing" in stored:
        options.setdefault("backoff", stored["rationing"])
    if stored.get("schedule") == "selective":
        options["schedule"] = "lazy"
    return options


def retired_techniques(stored: Mapping[str, object]) -> list[str]:
    """Those that a row was run with, and that no run can repeat."""
    used = {"--strides": stored.get("strides"), "--schedule selective": stored.get("schedule") == "selective"}
    return [technique for technique, is_used in used.items() if is_used]
