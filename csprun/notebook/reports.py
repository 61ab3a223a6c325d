"""`csprun.table` and `csprun.plot`."""

import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from csprun.errors import unknown, warn
from csprun.notebook.frames import File, listed, save
from csprun.report import PLOTS, TABLES
from csprun.report.plots.look import Look
from csprun.report.report import Method, Report
from csprun.report.selection import Selection

Rows: TypeAlias = pd.DataFrame | File | Sequence[File]
_PLURALS = {
    "config": "configs",
    "family": "families",
    "instance": "instances",
    "where": "where",
    "group_by": "group_by",
    "rename": "rename",
}


@contextmanager
def _report(rows: Rows, flags: dict[str, Any]) -> Iterator[Report]:
    valid = {*_PLURALS, *Method.__dataclass_fields__, *Selection.__dataclass_fields__} - {
        "configs",
        "families",
        "instances",
    }
    for name in sorted(flags.keys() - valid):
        raise unknown("keyword", name, sorted(valid))
    given: dict[str, Any] = {
        _PLURALS.get(name, name): [value] if name in _PLURALS and isinstance(value, str) else value
        for name, value in flags.items()
    }
    if isinstance(given.get("rename"), Mapping):
        given["rename"] = [f"{old}={new}" for old, new in given["rename"].items()]
    group_by, given["reruns"] = given.pop("group_by", ()), listed(given.get("reruns", ()))
    features = given.pop("features", None)
    method = Method(**{name: given.pop(name) for name in Method.__dataclass_fields__ if name in given})
    with tempfile.TemporaryDirectory() as folder:
        if isinstance(rows, pd.DataFrame):
            save(rows, rows := Path(folder, "rows.csv"))
        if isinstance(features, pd.DataFrame):
            save(features, features := Path(folder, "features.csv"))
        yield Report(listed(rows), Selection(**given), group_by, replace(method, features=features and Path(features)))


def _said(report: Report, made: Any) -> Any:
    for text in *report.alarms, *report.warnings:
        warn(text)
    return made


def table(rows: Rows, name: str = "summary", **flags: Any) -> pd.DataFrame:
    """A table of `csprun report`, with the columns of its CSV form. The keywords are that command's flags.

    `rows` is what `batch` returns, or one or more results files.
    """
    if name not in TABLES:
        raise unknown("table", name, TABLES)
    with _report(rows, flags) as report:
        parts = _said(report, report.table(name))
    return pd.concat([part.data.assign(**part.block) for part in parts], ignore_index=True)


def plot(rows: Rows, kind: str = "cactus", **flags: Any) -> Any:
    """A plot of `csprun report`, as a matplotlib Figure."""
    if kind not in PLOTS:
        raise unknown("plot", kind, PLOTS)
    look = Look(**{name: flags.pop(name) for name in Look.__dataclass_fields__ if name in flags})
    with _report(rows, flags) as report:
        return _said(report, report.figure(kind, look))
