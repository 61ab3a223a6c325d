"""Reads a CSV file as csprun wrote it or as a spreadsheet saved it again, and writes cells that survive that."""

import csv
import io
import json
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from importlib import import_module
from itertools import chain, islice
from pathlib import Path

from csprun.base.text import decode, read_bytes
from csprun.errors import InputError
from csprun.results.row import FORMAT, OF_MISTAKES, OF_PROMISE, REALS, STATUSES

COMPRESSIONS = {".gz": "gzip", ".xz": "lzma", ".bz2": "bz2"}
ENCODING = "CSPRUN_ENCODING"  # the environment variable that --encoding sets
_FORMULA = re.compile(r"'*[=+\-@]")
_FRACTIONS = {*REALS, *OF_PROMISE, *OF_MISTAKES}
_STATUS_WORDS = {
    **{status: status for status in STATUSES},
    **{
        "SATISFIABLE": "SAT",
        "UNSATISFIABLE": "UNSAT",
        "OPTIMUM FOUND": "OPTIMUM",
        "OPTIMAL": "OPTIMUM",
        "UNKNOWN": "LIMIT",
    },
}


def line_of(cells: Iterable[object]) -> str:
    """One physical line. Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    buffer = io.StringIO()
    shown = [
        guarded(cell) if isinstance(cell, str) else json.dumps(cell) if isinstance(cell, dict) else cell
        for cell in cells
    ]
    csv.writer(buffer, lineterminator="\n").writerow(shown)
    return buffer.getvalue()


def guarded(text: str) -> str:
    text = " ".join(text.splitlines()).replace("\0", "")
    return f"'{text}" if _FORMULA.match(text) and not re.fullmatch(r"-[0-9.,]+", text) else text


def text_of(cell: str) -> str:
    """The inverse of the guard in `line_of`."""
    cell = cell.strip()
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def status_of(cell: str) -> str:
    status = _STATUS_WORDS.get(" ".join(cell.upper().split()))
    if status is None:
        raise InputError(f"unknown status {cell!r}; it should be one of {', '.join(STATUSES)}")
    return status


def named_encoding() -> str | None:
    """The one in which the user's spreadsheet saves CSV, if the user has named it."""
    name = os.environ.get(ENCODING) or None
    try:
        b"a".decode(name or "utf-8", "replace")
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding {name!r}; use a name such as cp1252, cp1251 or gbk") from None
    return name


def _column_name(cell: str) -> str:
    return re.sub(r"[\s-]+", "_", cell.strip().lower())


class Sheet:
    """Iterating gives each row's line number and its cells, in the order of `columns`.

    The header is the first line with the required columns, whatever the delimiter. Blank rows and
    repeated headers are passed over, and so is a last line that was cut off: it sets `torn`. So are totals,
    units and notes, which have nothing in the `telling` columns: their lines go to `remarks`.
    It is `canonical` if csprun could have written it. With no `encoding`, it must be Unicode.
    """

    def __init__(
        self, path: Path, required: Sequence[str], telling: Sequence[str] = (), encoding: str | None = None
    ) -> None:
        self.path, self.torn, self._last = path, False, ""
        data = read_bytes(path)
        if compression := COMPRESSIONS.get(path.suffix.lower()):
            try:
                data = import_module(compression).decompress(data)
            except Exception as error:  # each compression library has errors of its own
                raise InputError(f"the compressed data is damaged: {error}", path) from None
        if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            raise InputError("this is a workbook: save it as CSV", path)
        self.data = decode(data, path, encoding).encode()
        self._stream = io.TextIOWrapper(io.BytesIO(self.data), "utf-8")
        start = list(islice(self._stream, 100))
        self._skipped, self.delimiter, self.columns = self._find_header(start, required)
        self._lines = chain(start[self._skipped :], self._stream)
        self._telling = [self.columns.index(name) for name in telling]
        self.remarks: list[int] = []
        self.canonical = self.data == data and start[0] == line_of(self.columns)

    def _find_header(self, lines: list[str], required: Sequence[str]) -> tuple[int, str, list[str]]:
        missing = list(required)
        for number, line in enumerate(lines, 1):
            for delimiter in ",;\t|":
                cells = next(
                    csv.reader(
                        [line[:100_000].replace("\0", "").lstrip("\ufeff")], delimiter=delimiter, skipinitialspace=True
                    ),
                    [],
                )
                names = list(map(_column_name, cells))
                missing = min(missing, [name for name in required if name not in names], key=len)
                if not missing:
                    repeated = [name for name in names if name and names.count(name) > 1]
                    if not repeated:
                        return number, delimiter, names
                    raise InputError(f"the column {repeated[0]} appears twice", self.path, number)
        raise InputError(f"its header lacks the column{'s' * (len(missing) > 1)} {', '.join(missing)}", self.path)

    def with_decimal_points(self, cells: list[str]) -> list[str]:
        """A row ready to be written again beside new ones."""
        return [
            cell.replace(".", "").replace(",", ".")
            if column in _FRACTIONS and cell.rfind(",") > cell.rfind(".")
            else text_of(cell)
            for column, cell in zip(self.columns, cells)
        ]

    def _remembering(self) -> Iterator[str]:
        for self._last in self._lines:  # noqa: B020
            yield self._last

    def __iter__(self) -> Iterator[tuple[int, list[str]]]:
        csv.field_size_limit(1 << 30)
        reader = csv.reader(self._remembering(), delimiter=self.delimiter, skipinitialspace=True)
        width, first = len(self.columns), self.columns[0]
        stamp = self.columns.index("format") if "format" in self.columns else None
        with self._stream:
            for cells in reader:
                line = self._skipped + reader.line_num
                if not (cells and cells[0].strip()) and not "".join(cells).strip():
                    continue
                if not self._last.endswith("\n") and (len(cells) < width or (stamp is not None and not cells[stamp])):
                    self.torn = True
                    return
                if len(cells) != width:
                    if "".join(cells[width:]).strip():
                        raise InputError(f"the row has {len(cells)} cells, and the header {width}", self.path, line)
                    cells = (cells + [""] * width)[:width]
                if (
                    cells[0].lstrip("\ufeff").strip().lower() == first
                    and list(map(_column_name, cells))[1:] == self.columns[1:]
                ):
                    continue
                if self._telling and not any(cells[position].strip() for position in self._telling):
                    self.remarks.append(line)
                    continue
                if stamp is not None and cells[stamp] != "1" and re.match(r"\s*([2-9]|\d\d)", cells[stamp]):
                    cause = f"the row has format {cells[stamp]}, and this csprun reads up to {FORMAT}: upgrade it"
                    raise InputError(cause, self.path, line)
                yield line, cells
