"""What the stored files of earlier releases mean today. Nothing else knows an option that has gone."""

from collections.abc import Mapping
from typing import Any

RETIRED_KEYS = ("rationing", "strides")

# What `default` has been. A campaign that began with one of these goes on with it.
FORMER_DEFAULTS = [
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


def migrated(stored: Mapping[str, Any]) -> dict[str, Any]:
    """The options of a row, or the keys of a campaign, experiment or tuning file."""
    options = {key: value for key, value in stored.items() if key not in RETIRED_KEYS}
    if "rationing" in stored:
        options.setdefault("backoff", stored["rationing"])
    if stored.get("schedule") == "selective":
        options["schedule"] = "lazy"
    return options


def retired_techniques(stored: Mapping[str, Any]) -> list[str]:
    """Those that a row was run with, and that no run can repeat."""
    used = {"--strides": stored.get("strides"), "--schedule selective": stored.get("schedule") == "selective"}
    return [technique for technique, is_used in used.items() if is_used]
