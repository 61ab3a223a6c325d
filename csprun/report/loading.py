"""Reads results files into one frame, a row a run."""

import io
from collections.abc import Callable, Sequence
from functools import partial
from operator import itemgetter
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from csprun.base.text import some
from csprun.errors import CsprunError, InputError, unknown
from csprun.results.numbers import decimal_mark, number, whole
from csprun.results.row import CERTIFICATION, KINDS, PLUGIN_FILES, REALS, SOLVED, TEXTS
from csprun.results.spreadsheet import Sheet, named_encoding, status_of, text_of
from csprun.verdicts.metrics import TIMES, USUAL

REQUIRED = ("instance", "config", "status", "time", "time_limit")
_BOUNDS = ("objective", "proved_bound")  # exact integers
_TEXT = (*(name for name in TEXTS if name not in ("status", "path", "plugin_paths")), CERTIFICATION, PLUGIN_FILES)
_REALS = (*REALS, "promise", "search_cost", "mistake_size")
_COUNTS = tuple(name for name in KINDS if KINDS[name] is int and name not in (*_BOUNDS, "format"))
_STRICT = (*TIMES, "time_limit", "promise", "search_cost", "nodes", "checks", "seed")
_KNOWN = (*_TEXT, *_REALS, *_COUNTS, *_BOUNDS, "status")


def sheets_of(paths: Sequence[Path]) -> list[Sheet]:
    return [Sheet(path, REQUIRED, ("config", "status"), named_encoding()) for path in paths]


def load_runs(paths: Sequence[Path], warn: Callable[[str], None], metric: str = "time") -> pd.DataFrame:
    """A `metric` that is none of the usual columns is read as numbers too."""
    if metric in (*_TEXT, "status", *_BOUNDS, "seed", "position"):
        raise InputError(f"the column {metric} is no cost, so it cannot be the metric")
    sheets, own = sheets_of(paths), [metric] * (metric not in _KNOWN)
    if own and all(metric not in sheet.columns for sheet in sheets):
        raise unknown(
            "metric or column", metric, dict.fromkeys([*USUAL, *(name for sheet in sheets for name in sheet.columns)])
        )
    frames = [frame if (frame := _load_plain(sheet, own)) is not None else _load(sheet, own, warn) for sheet in sheets]
    runs = pd.concat([frame.assign(_file=number) for number, frame in enumerate(frames)], ignore_index=True)
    runs["_place"] = runs.index  # among the rows of all the files
    if runs.empty:
        raise InputError("it has no rows", paths[0] if len(paths) == 1 else None)
    runs["family"] = runs.family.mask(runs.family == "", "(none)")
    return runs


def _load_plain(sheet: Sheet, own: Sequence[str]) -> pd.DataFrame | None:
    """The fast way, for a file just as csprun writes it. None if anything in it needs a closer look."""
    if not (sheet.canonical and sheet.data.endswith(b"\n") and {"format", "family"} <= set(sheet.columns)):
        return None
    numbers, texts = [*_REALS, *_COUNTS, *own], [*_TEXT, "status", *_BOUNDS, "format"]
    kinds, blanks = dict.fromkeys(numbers, "float64") | dict.fromkeys(texts, object), dict.fromkeys(numbers, ("",))
    kinds["options"] = "category"  # they are long, and so are quicker to compare by number
    try:
        exact = {"keep_default_na": False, "na_values": blanks, "index_col": False}
        read = pd.read_csv(io.BytesIO(sheet.data), usecols=kinds.__contains__, dtype=kinds, **exact)
        columns = {name: _texts(read, name) for name in texts}
    except (ValueError, TypeError, CsprunError):
        return None
    frame = read.reindex(columns=numbers).fillna({"seed": 0}).assign(**columns)
    counts = np.nan_to_num(frame[list(_COUNTS)].to_numpy())
    odd = list(read["format"].unique()) != ["1"] or np.isinf(frame[numbers].to_numpy()).any() or (counts % 1).any()
    return None if odd or any(wrong.any() for wrong in _faults(frame).values()) else frame


def _texts(read: pd.DataFrame, name: str) -> pd.Series:
    """Each different cell is converted once."""
    codes, cells = pd.factorize(read[name]) if name in read else (np.zeros(len(read), int), pd.Index([""]))
    if codes.min(initial=0) < 0:
        raise ValueError("a row is too short")
    convert: Any = {"status": status_of, **dict.fromkeys(_BOUNDS, whole)}.get(name, text_of)
    meanings = [convert(str(cell)) for cell in cells.tolist()]
    if name == "options":
        return pd.Series(pd.Categorical.from_codes(codes, meanings))
    return pd.Series(np.array(meanings, dtype=object)[codes], dtype=object)


def _faults(frame: pd.DataFrame) -> dict[str, pd.Series]:
    return {
        "the row names no instance or no config": (frame.instance == "") | (frame.config == ""),
        "the row has a negative time": (frame.time < 0) | (frame.time_limit < 0),
        "the run is solved, but has no time": frame.status.isin(SOLVED) & frame.time.isna(),
    }


def _load(sheet: Sheet, own: Sequence[str], warn: Callable[[str], None]) -> pd.DataFrame:
    path, reals, known = sheet.path, (*_REALS, *own), (*_KNOWN, *own)
    present = [column for column in known if column in sheet.columns]
    pick, lines, rows = itemgetter(*map(sheet.columns.index, present)), [], []
    options, shared = sheet.columns.index("options") if "options" in present else 0, dict[str, str]()
    for line, cells in sheet:
        cells[options] = shared.setdefault(cells[options], cells[options])  # long, and mostly the same
        lines.append(line)
        rows.append(pick(cells))
    if sheet.remarks:
        warn(f"{path}: left out, as they have no config and no status: lines {some(map(str, sheet.remarks))}")
    if sheet.torn:
        warn(f"{path}: its last line is cut off, and is left out")
    cells_of: dict[str, Sequence[str]] = dict.fromkeys(known, ("",) * len(rows)) | dict(zip(present, zip(*rows)))

    def converted(column: str, convert: Callable[[str], object]) -> list[Any]:
        meaning = {}
        for cell in dict.fromkeys(cells_of[column]):
            try:
                meaning[cell] = convert(cell)
            except CsprunError as error:
                raise InputError(
                    f"in the column {column}, {error.cause}", path, lines[cells_of[column].index(cell)]
                ) from None
        return list(map(meaning.__getitem__, cells_of[column]))

    try:
        mark = decimal_mark(
            (cell for column in reals if column in present and column in (*_STRICT, *own) for cell in cells_of[column]),
            sheet.delimiter,
        )
    except CsprunError as error:
        raise error.at(path) from None
    frame = pd.DataFrame({column: pd.Series(converted(column, text_of), dtype=object) for column in _TEXT})
    frame["status"] = pd.Series(converted("status", status_of), dtype=object)
    for column in _BOUNDS:
        frame[column] = pd.Series(converted(column, whole), dtype=object)
    for column in (*reals, *_COUNTS):
        plain = (
            _plain_numbers(cells_of[column]) if mark == "." and (column in reals or sheet.delimiter == ",") else None
        )
        convert: Any = whole if column in _COUNTS else partial(number, mark=mark)
        try:
            frame[column] = np.array(converted(column, convert), dtype=float) if plain is None else plain
        except InputError:
            if column in (*_STRICT, *own):  # in another tool's file, the others may hold anything
                raise
            frame[column] = np.nan
    frame["seed"] = frame["seed"].fillna(0)
    for cause, wrong in _faults(frame).items():
        if wrong.any():
            raise InputError(cause, path, lines[frame.index[wrong][0]])
    if "family" not in present:
        frame["family"] = [name.rpartition("/")[0].rpartition("/")[2] for name in frame.instance]
    return frame


def _plain_numbers(cells: Sequence[str]) -> object:
    """The fast way, for a column as csprun writes it; None for any other."""
    try:
        values = np.array([float(cell) if cell else np.nan for cell in cells])
    except ValueError:
        return None
    return None if np.isinf(values).any() else values
