"""`csprun.tune`, `csprun.ablate` and `csprun.features`."""

import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from csprun.config.resolution import by_name
from csprun.config.settings import COUNTED_LIMITS
from csprun.errors import InputError
from csprun.notebook.frames import File, frame_of, listed
from csprun.runs.campaign_file import OVERRIDES
from csprun.runs.describing import describe
from csprun.runs.discovery import find_instances
from csprun.studies.ablation import Ablator
from csprun.studies.tuning import Tuner, Tuning
from csprun.verdicts.effects import Rule
from csprun.verdicts.metrics import Metric

Paths = File | Sequence[File]


def _positive(**numbers: Any) -> None:
    for name, number in numbers.items():
        if type(number) is not int or number < 1:
            raise InputError(f"{name} must be a positive integer, not {number!r}")


def tune(
    paths: Paths,
    *,
    runs: int = 400,
    metric: str = "time",
    against: Mapping[str, Any] | None = None,
    out: File | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    alpha: float = 0.05,
    **space: Any,
) -> Tuning:
    """`csprun tune`. The keywords are options and parameters: a list gives choices, and a text may hold ranges.

    `against` has the keys by which the baseline differs from the untuned configuration. The result has `best`,
    `verdict`, `effect` and `plot()`, and the DataFrames `candidates` and `rows`.
    """
    _positive(jobs=jobs)
    tuner = Tuner(by_name(space), Rule(Metric(metric), alpha), (lambda keys: keys | dict(against)) if against else None)
    with tempfile.TemporaryDirectory() as folder:
        tuning = tuner.tune(
            find_instances(listed(paths)), runs, path := Path(out or Path(folder, "rows.csv")), jobs, scheduler
        )
        tuning.rows = frame_of(path)
    return tuning


def ablate(
    paths: Paths,
    *,
    against: Mapping[str, Any] | None = None,
    each: bool = False,
    seeds: int = 1,
    metric: str = "time",
    out: File | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    alpha: float = 0.05,
    **target: Any,
) -> pd.DataFrame:
    """`csprun ablate`, as its table. The start has the keys of `against` changed, or else is the target's preset."""
    _positive(jobs=jobs, seeds=seeds)
    target = by_name(target)
    preset = {key: target[key] for key in target if key in ("preset", "plugin", *OVERRIDES, *COUNTED_LIMITS)}
    ablator = Ablator(by_name(target | dict(against)) if against else preset, target, Rule(Metric(metric), alpha))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(out or Path(folder, "rows.csv"))
        return ablator.ablate(find_instances(listed(paths)), seeds, not each, path, jobs, scheduler).table().data


def features(paths: Paths, jobs: int = 1) -> pd.DataFrame:
    """A row for each instance, which `table` takes as its `features`."""
    _positive(jobs=jobs)
    return describe(find_instances(listed(paths)), jobs)
