"""Results files to DataFrames, and back."""

from contextlib import suppress
from pathlib import Path

import pandas as pd

from csprun.results.row import TEXTS
from csprun.results.spreadsheet import Sheet, line_of, text_of


def _typed(cells: pd.Series) -> pd.Series:
    """Integers stay exact, with <NA> for an empty cell."""
    for kind, dtype in (int, "Int64"), (float, "float64"):
        with suppress(ValueError, OverflowError, TypeError):
            return pd.Series([kind(cell) if cell else None for cell in cells], dtype=dtype)
    return cells


def frame_of(path: Path) -> pd.DataFrame:
    sheet = Sheet(path, ("instance", "config", "status"))
    frame = pd.DataFrame([list(map(text_of, cells)) for _, cells in sheet], columns=sheet.columns, dtype=object)
    return frame.assign(**{column: _typed(frame[column]) for column in sheet.columns if column and column not in TEXTS})


def text_of_frame(frame: pd.DataFrame) -> str:
    cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    return "".join(map(line_of, [list(frame.columns), *cells]))
