"""`csprun.table` and `csprun.plot`."""

import tempfile
from collections.abc import Mapping, Sequence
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


def _report(rows: Rows, flags: dict[str, Any]) -> Report:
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
    method = Method(**{name: given.pop(name) for name in Method.__dataclass_fields__ if name in given})
    with tempfile.TemporaryDirectory() as folder:
        if isinstance(rows, pd.DataFrame):
            save(rows, rows := Path(folder, "rows.csv"))
        return Report(listed(rows), Selection(**given), group_by, method)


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
    parts = _said(report := _report(rows, flags), report.table(name))
    return pd.concat([part.data.assign(**part.block) for part in parts], ignore_index=True)


def plot(rows: Rows, kind: str = "cactus", **flags: Any) -> Any:
    """A plot of `csprun report`, as a matplotlib Figure."""
    if kind not in PLOTS:
        raise unknown("plot", kind, PLOTS)
    look = Look(**{name: flags.pop(name) for name in Look.__dataclass_fields__ if name in flags})
    return _said(report := _report(rows, flags), report.figure(kind, look))
