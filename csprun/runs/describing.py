"""The features of many instances, a row each."""

from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any

import pandas as pd

from csprun.base.bars import Bar
from csprun.errors import CsprunError, warn
from csprun.formats import load
from csprun.runs.jobs import Instance
from csprun.solving.instance_features import features_of


def _row(instance: Instance) -> dict[str, Any]:
    row = {"instance": instance.name, "family": instance.family, "instance_sha256": instance.digest()}
    try:
        return row | features_of(load(instance.path, instance.data))
    except (CsprunError, MemoryError, RecursionError) as error:
        return row | {"message": str(error) or type(error).__name__}


def describe(instances: Sequence[Instance], at_once: int) -> pd.DataFrame:
    """An instance that cannot be read has no features, and a `message`."""
    with ProcessPoolExecutor(at_once, get_context("fork")) as pool:
        rows = list(Bar(pool.map(_row, instances), total=len(instances), unit="instance", disable=None, leave=False))
    for row in rows:
        if "message" in row:
            warn(f"{row['instance']} has no features: {row['message']}")
    return pd.DataFrame(rows)
