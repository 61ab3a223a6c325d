"""Whole configurations, each given by how it differs from `plain`."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from csprun.config.registry import PAPER_1, PAPER_2, PAPER_3, PAPER_4, PAPER_5
from csprun.config.settings import HEURISTICS, flag
from csprun.errors import unknown


class Preset(NamedTuple):
    meaning: str
    source: str
    options: dict[str, Any]


_TEXTBOOK = {"branching": "dway", "singletons": "assign"}

PRESETS = {
    "default": Preset(
        "the strongest configuration measured; it may change between releases",
        "",
        {
            "strategy": (
                "narrow",
                "first",
                "lns:engine=own",
                *(f"tree:var={order},share=0.33" for order in ("pick/dom", "dom/wdeg-cacd", "frba")),
                "vsids:var=vsids-bounds:alone=1,val=same,share=5",
                "annotation",
                "core",
                "lp:var=fractional,resolver=learning,share=3",
                "jump",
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
            "cycles": True,
            "edge_finding": True,
            "packing": True,
            "backoff": True,
            "learning": "adaptive",
            "relaxation": "adaptive",
            "cuts": True,
            "solution_guided": True,
            "lns": "adaptive",
            "annotations": True,
        },
    ),
    "plain": Preset("textbook MAC on the constraints as given; its trees never change", "", {}),
    "conflict-driven": Preset(
        "d-way MAC with restarts, revising by dom/wdeg",
        PAPER_1,
        {**_TEXTBOOK, "revision": "dom/wdeg", "restarts": "geometric:10,1.5"},
    ),
    "failure-based": Preset(
        "2-way MAC with FRBA, fast restarts on failures, and Choco's form of last conflict",
        PAPER_2,
        {"var": "frba", "restarts": "geometric:10,1.1", "restart_on": "failures", "last_conflict_variant": "window"},
    ),
    "survivors-first": Preset("d-way MAC-3, counting checks; add a --val", PAPER_3, {**_TEXTBOOK, "ac": "ac3"}),
    "strong-consistency": Preset(
        "d-way search with APOAC and STR2+; add a --blame",
        PAPER_4,
        {**_TEXTBOOK, "consistency": "apoac", "table_filter": "str2"},
    ),
    "promise": Preset(
        "d-way forward checking with random values, counting checks",
        PAPER_5,
        {**_TEXTBOOK, "consistency": "fc", "var": "dom", "val": "random", "ac": "ac3"},
    ),
}
OF_PAPERS = {
    "paper-1": "conflict-driven",
    "paper-2": "failure-based",
    "paper-3": "survivors-first",
    "paper-4": "strong-consistency",
    "paper-5": "promise",
}
PRESET_NAMES = {name: name for name in PRESETS} | OF_PAPERS  # all that a preset answers to


def preset_named(name: object) -> str:
    """Its name in `PRESETS`."""
    if not isinstance(name, str) or name.lower() not in PRESET_NAMES:
        raise unknown("preset", name, PRESET_NAMES)
    return name if name in PRESETS else PRESET_NAMES[name.lower()]


class Implied(str):
    """The name of a preset that the user did not write, but that follows from the other options."""


def preset_of(keys: Mapping[str, object]) -> Any:
    """Whoever chooses a heuristic and names no preset means MAC with that heuristic."""
    if keys.get("preset") is not None:
        preset = keys["preset"]
        return preset if isinstance(preset, Implied) else PRESET_NAMES.get(str(preset).lower(), preset)
    return Implied("plain" if any(keys.get(option) is not None for option in HEURISTICS) else "default")


def with_preset(keys: Mapping[str, object]) -> dict[str, Any]:
    """For configurations that are derived from these keys, and must all start from the same preset."""
    return {**keys, "preset": preset_of(keys)}


def why_plain(keys: Mapping[str, object]) -> str | None:
    """What the output says of a `plain` that is implied."""
    chosen = [flag(option) for option in HEURISTICS if keys.get(option) is not None]
    if chosen and isinstance(preset := preset_of(keys), Implied) and preset == "plain":
        return f"no preset is named, so {chosen[0]} starts from plain, which is textbook MAC"
    return None
