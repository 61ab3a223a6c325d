"""Data about many instances that are no rows of results: their features, and a heuristic's decisions on them."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from csprun.config.resolution import resolve
from csprun.errors import CsprunError, warn
from csprun.formats import load
from csprun.plugins.neighbours import frozen
from csprun.runs.executing import on_each
from csprun.runs.jobs import Configuration, Instance
from csprun.runs.processes.supervisor import build_plugins
from csprun.solving.imitation import decisions_of
from csprun.solving.instance_features import features_of


def describe(instances: Sequence[Instance], at_once: int) -> pd.DataFrame:
    """An instance that cannot be read has no features, and a `message`."""
    rows = [{"instance": each.name, "family": each.family, "instance_sha256": each.digest()} for each in instances]
    for row, found in zip(rows, on_each(lambda each: features_of(load(each.path, each.data)), instances, at_once)):
        if isinstance(found, CsprunError):
            warn(f"{row['instance']} has no features: {found}")
            row["message"] = str(found)
        else:
            row |= found
    return pd.DataFrame(rows)


def record(instances: Sequence[Instance], preset: str, most: int, keys: dict[str, Any], at_once: int) -> pd.DataFrame:
    def decisions(instance: Instance) -> pd.DataFrame:
        return decisions_of(load(instance.path, instance.data), preset, most, keys).assign(instance=instance.name)

    configuration = Configuration(preset, resolve(preset, **keys))
    with frozen(configuration.plugin_files):
        build_plugins([configuration])
        frames = on_each(decisions, instances, at_once)
    for frame in frames:
        if isinstance(frame, CsprunError):
            raise frame
    return pd.concat([frame for frame in frames if len(frame)] or frames)
