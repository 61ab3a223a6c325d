"""Measures the promise of variable orders: of one on one instance, or of several as a campaign."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from csprun.config.resolution import resolve, warn_of_unused_plugins
from csprun.config.settings import flag
from csprun.errors import InputError
from csprun.runs.campaign_file import configurations_for
from csprun.runs.configuring import configuration_of
from csprun.runs.jobs import Configuration
from csprun.solving.promise import check_measurable, measure

if TYPE_CHECKING:
    from csprun.solving.promise import Measurement

# A probe never backtracks, and takes its values at random.
_MEANINGLESS = (
    *("val", "lookahead", "top_depth", "training", "aging", "branching", "restarts", "restart_on", "last_conflict"),
    *("last_conflict_variant", "nogoods", "probing", "freeze_weights", "solution_guided", "annotations"),
    *("node_limit", "backtrack_limit", "work_limit", "all"),
)


def of_one(path: Path, keys: Mapping[str, Any], exact: bool, runs: int) -> "Measurement":
    options, usual = resolve(**{"preset": "promise", **keys}), resolve("promise")
    for key in _MEANINGLESS:
        if key in keys and keys[key] != getattr(usual, key):
            raise InputError(f"{flag(key)} has no meaning for a probe, which takes random values and never backtracks")
    check_measurable(options, exact)
    warn_of_unused_plugins([options])
    return measure(str(path), options, exact, runs)


def measuring(config: Path | None, keys: Mapping[str, Any], exact: bool, runs: int) -> list[Configuration]:
    """The configurations of a campaign file, or else one for each order in `var`."""
    if config:
        configurations = configurations_for(config, keys)
    else:
        orders: Sequence[str] = [keys["var"]] if isinstance(keys.get("var"), str) else keys.get("var", ())
        keys = {"preset": "promise", **keys, "name": "{var}", "seeds": [keys.get("seed", 0)]}
        each = [{**keys, "var": order} for order in dict.fromkeys(orders)] or [keys]
        configurations = [configuration_of(order, Path(), []) for order in each]
    warn_of_unused_plugins([configuration.options for configuration in configurations])
    for configuration in configurations:
        if configuration.outside:
            raise InputError(f"the promise of the outside solver {configuration.name} cannot be measured")
        check_measurable(configuration.options, exact)
    return [replace(configuration, promise=(exact, runs)) for configuration in configurations]
