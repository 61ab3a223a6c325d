"""Joins the rows of `csprun features` to a report's instances."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from csprun.base.text import some
from csprun.errors import CsprunError, InputError
from csprun.report.comparison import Comparison
from csprun.results.numbers import decimal_mark, number
from csprun.results.spreadsheet import Sheet, named_encoding, text_of

_NO_FEATURES = ("instance", "family", "instance_sha256", "message", "")


def features_for(block: Comparison, path: Path | None, warn: Callable[[str], None]) -> pd.DataFrame:
    """A row for each instance that the file describes. It is known by its digest, or else by its name."""
    if path is None:
        raise InputError("this needs --features, with the file that `csprun features` writes")
    sheet = Sheet(path, ("instance",), encoding=named_encoding())
    rows = [(line, dict(zip(sheet.columns, map(text_of, cells)))) for line, cells in sheet]
    names = [name for name in sheet.columns if name not in _NO_FEATURES]
    mark = decimal_mark((cells[name] for _, cells in rows for name in names), sheet.delimiter)
    by_digest = {cells.get("instance_sha256", "").lower(): (line, cells) for line, cells in rows}
    by_digest.pop("", None)
    by_name = {cells["instance"]: (line, cells) for line, cells in rows}
    digests, found = block.runs.groupby("instance").instance_sha256.first(), {}
    for instance in block.instances:
        row = by_digest.get(digests[instance]) or by_name.get(instance)
        if row and len({row[1].get("instance_sha256", "").lower(), digests[instance]} - {""}) < 2:
            try:
                found[instance] = [number(row[1][name], mark) for name in names]
            except CsprunError as error:
                raise error.at(path, row[0]) from None
    frame = pd.DataFrame.from_dict(found, "index", float, names).replace([np.inf, -np.inf], np.nan).dropna(how="all")
    if frame.empty:
        raise InputError("it has features for none of the report's instances", path)
    if missing := [name for name in block.instances if name not in frame.index]:
        warn(f"{len(missing)} instances have no features, and are left out: {some(missing)}")
    return frame
