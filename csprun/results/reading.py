"""From the cells of a results file to a typed row."""

import math
from collections.abc import Mapping
from typing import Any

from csprun.errors import CsprunError, InputError
from csprun.results.numbers import number, whole
from csprun.results.row import KINDS, Row
from csprun.results.spreadsheet import status_of


def _typed(column: str, cell: str) -> Any:
    try:
        if KINDS[column] is int:
            return whole(cell)
        if KINDS[column] is float:
            return None if math.isnan(value := number(cell)) else value
    except CsprunError as error:
        raise InputError(f"in the column {column}, {error.cause}") from None
    return status_of(cell) if column == "status" else cell


def row_of(cells: Mapping[str, str]) -> Row:
    """The columns that `Row` does not know stay text, in its `extra`."""
    known = {column: _typed(column, cell) for column, cell in cells.items() if column in KINDS and cell}
    row = Row(**{"version": "", **{column: value for column, value in known.items() if value is not None}})
    row.extra = {column: cell for column, cell in cells.items() if column and column not in KINDS and cell}
    return row
