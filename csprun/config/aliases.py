"""Turns a name as a paper prints it, in any letter case, into csprun's own."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from csprun import plugins
from csprun.config import registry
from csprun.config.settings import FIELDS

# Those that differ from csprun's by more than letter case, dots and dashes.
_ALIASES = {
    "var": {
        "ca.cd": "dom/wdeg-cacd",
        "mdd": "dom/deg",
        "mddd": "dom/ddeg",
        "SDF": "dom",
        "LDF": "anti-dom",
        "domdeg": "dom/ddeg",
        "anti-domdeg": "anti-dom/ddeg",
        "max-static-degree": "deg",
        "min-static-degree": "anti-deg",
        "max-forward-degree": "ddeg",
        "min-forward-degree": "anti-ddeg",
    },
    "val": {"real full": "full-lookahead"},
}


def _folded(name: str) -> str:
    return re.sub(r"[-_.\s]", "", name.lower())


def _names_of(option: str) -> Iterable[str]:
    if option == "var":
        return [*registry.VARIABLE_ORDERS, *(f"anti-{name}" for name in registry.VARIABLE_ORDERS)]
    if option == "restarts":
        return registry.RESTARTS
    names: Iterable[str] = registry.TABLES.get(option) or FIELDS[option].metadata["values"]
    return names


def built_in(option: str, name: str) -> str | None:
    """csprun's name for it, if it is a value of this option."""
    if name in (own := _names_of(option)):
        return name
    names = {**_ALIASES.get(option, {}), **{each: each for each in own}}
    return next((names[each] for each in names if _folded(each) == _folded(name)), None)


def _is_a_plugin(name: str, sources: Iterable[plugins.Source]) -> bool:
    users = [*(user for source in sources for user in plugins.defined_by(source)), *plugins.installed()]
    return name.removeprefix("anti-") in map(plugins.name_of, users)


def own_name(option: str, text: str, sources: Iterable[plugins.Source]) -> str:
    """Its settings are kept. So is a name that is unknown, or that a plugin has letter for letter."""
    name, colon, settings = text.partition(":")
    own = built_in(option, name) or name
    return text if own == name or _is_a_plugin(name, sources) else own + colon + settings


def own_names(given: Mapping[str, object], sources: Iterable[plugins.Source]) -> dict[str, Any]:
    return {
        key: own_name(key, value, sources) if key in FIELDS and isinstance(value, str) else value
        for key, value in given.items()
    }
