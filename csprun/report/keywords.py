"""From the flags of `csprun report`, as keywords, to a report."""

import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import fields
from pathlib import Path
from typing import Any

import pandas as pd

from csprun.base.paths import Files, listed
from csprun.errors import unknown
from csprun.report.method import Method
from csprun.report.plots.look import Look
from csprun.report.report import Report
from csprun.report.selection import Selection
from csprun.results.frames import text_of_frame

_PLURALS = {"config": "configs", "family": "families", "instance": "instances"}  # as `Selection` has them
_REPEATED = (*_PLURALS, "where", "group_by", "rename")


def _taken(kind: type, flags: dict[str, object]) -> dict[str, Any]:
    return {field.name: flags.pop(field.name) for field in fields(kind) if field.name in flags}


def take_look(flags: dict[str, Any]) -> Look:
    """Its flags are taken out of the others."""
    return Look(**_taken(Look, flags))


@contextmanager
def report_of(rows: pd.DataFrame | Files, flags: Mapping[str, object]) -> Iterator[Report]:
    """The rows and the features may be DataFrames."""
    valid = {*_REPEATED, *(field.name for kind in (Method, Selection) for field in fields(kind))} - {*_PLURALS.values()}
    for name in sorted(flags.keys() - valid):
        raise unknown("keyword", name, sorted(valid))
    given: dict[str, Any] = {
        _PLURALS.get(name, name): [value] if name in _REPEATED and isinstance(value, str) else value
        for name, value in flags.items()
        if value is not None
    }
    if isinstance(given.get("rename"), Mapping):
        given["rename"] = [f"{old}={new}" for old, new in given["rename"].items()]
    group_by = [key for keys in given.pop("group_by", ()) for key in keys.split(",")]
    given["reruns"] = listed(given.get("reruns", ()))
    with tempfile.TemporaryDirectory() as folder:
        if "features" in given:
            given["features"] = Path(_as_file(given["features"], Path(folder, "features.csv")))
        method = Method(**_taken(Method, given))
        yield Report(listed(_as_file(rows, Path(folder, "rows.csv"))), Selection(**given), group_by or None, method)


def _as_file(content: object, path: Path) -> Any:
    if not isinstance(content, pd.DataFrame):
        return content
    path.write_text(text_of_frame(content), "utf-8")
    return path
