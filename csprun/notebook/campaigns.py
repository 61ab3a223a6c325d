"""`csprun.batch`."""

import os
import tempfile
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from csprun.config.resolution import cautions
from csprun.config.settings import FIELDS
from csprun.errors import InputError, warn
from csprun.notebook.frames import File, frame_of, listed
from csprun.runs.answers import Answers
from csprun.runs.campaign import Campaign, statuses_to_retry
from csprun.runs.campaign_file import CONFIG_KEYS, OVERRIDES, configurations_of, pairs_in, read_campaign
from csprun.runs.discovery import find_instances
from csprun.runs.jobs import Configuration


def _configurations(config: File | Sequence[Mapping[str, Any]] | None, keys: dict[str, Any]) -> list[Configuration]:
    keys = {key: list(value) if isinstance(value, range | tuple) else value for key, value in keys.items()}
    if isinstance(config, str | os.PathLike):
        for key in sorted(keys.keys() - {*OVERRIDES, "seeds"}):
            raise InputError(f"with a campaign file, {key} belongs in that file")
        return read_campaign(Path(config), keys)
    tables = [keys | dict(table) for table in config or [{}]]
    for table in tables:
        named = [key for key in sorted(table) if key in FIELDS and key not in (*OVERRIDES, "plugin")]
        named += sorted(table.keys() - {*CONFIG_KEYS, "seed"})  # the parameters
        if "name" not in table and named:
            table["name"] = " ".join(
                ["{preset}" if "preset" in table else "default", *(f"{key}={{{key}}}" for key in named)]
            )
    return configurations_of({"config": tables}, {})


def batch(
    paths: File | Sequence[File],
    config: File | Sequence[Mapping[str, Any]] | None = None,
    *,
    out: File | None = None,
    jobs: int = 1,
    retry: Collection[str] = (),
    expect: File | None = None,
    scheduler: str | None = None,
    **keys: Any,
) -> pd.DataFrame:
    """Run instances × configurations × seeds, each run in a process of its own, and return the rows.

    The keywords are a campaign file's keys, so a list multiplies, and a heuristic may be a class. `config` is such a
    file, or a list of dicts like its [[config]] tables. With `out`, the rows are kept there and a second call resumes.
    """
    if type(jobs) is not int or jobs < 1:
        raise InputError(f"jobs must be a positive integer, not {jobs!r}")
    pairs = pairs_in(Path(config)) if isinstance(config, str | os.PathLike) else []
    configurations, instances = _configurations(config, keys), find_instances(listed(paths), pairs)
    for configuration in configurations:
        for caution in cautions(configuration.options):
            warn(f"in {configuration.name}, {caution}")
    again = statuses_to_retry(retry if isinstance(retry, str) else ",".join(retry))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(out or Path(folder, "rows.csv"))
        Campaign(instances, configurations, path, retry=again).run(
            jobs, scheduler, Answers(Path(expect)) if expect else None
        )
        return frame_of(path)
