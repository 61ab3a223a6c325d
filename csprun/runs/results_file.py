"""The file that a campaign appends to. It is locked meanwhile, and a row is on disk as soon as it is written."""

import fcntl
import os
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple, Self

from csprun.errors import CsprunError, InputError
from csprun.results.numbers import whole
from csprun.results.row import Key
from csprun.results.spreadsheet import COMPRESSIONS, Sheet, line_of, status_of, text_of

IDENTITY = ("instance", "config", "seed", "status", "options", "instance_sha256")


class Earlier(NamedTuple):
    line: int
    key: Key
    status: str
    cells: list[str]


def earlier_rows(sheet: Sheet) -> Iterator[Earlier]:
    positions = [sheet.columns.index(column) for column in IDENTITY[:4]]
    for line, cells in sheet:
        instance, config, seed, status = (text_of(cells[position]) for position in positions)
        try:
            yield Earlier(line, (instance, config, whole(seed) or 0), status_of(status), cells)
        except CsprunError as error:
            raise error.at(sheet.path, line) from None


def has_rows(path: Path, columns: Sequence[str]) -> bool:
    """Not if it is missing, or holds no more than the start of a header."""
    header = line_of(columns).encode()
    return path.is_file() and (path.stat().st_size > len(header) or not header.startswith(path.read_bytes()))


class ResultsFile:
    """A row that supersedes another is appended like any. The earlier one goes when the file is closed."""

    def __init__(self, path: Path, columns: Sequence[str]) -> None:
        if path.suffix.lower() in COMPRESSIONS:
            raise InputError("a campaign cannot append to a compressed file", path)
        self.path, self.columns = path, list(columns)
        self._descriptor = -1
        self._superseded: set[Key] = set()

    def __enter__(self) -> Self:
        with self._reporting():
            self.path.parent.mkdir(parents=True, exist_ok=True)
            while self._descriptor < 0 or not os.path.samestat(os.fstat(self._descriptor), self.path.stat()):
                self._hold(self.path)  # again, if another campaign replaced the file in between
        return self

    def __exit__(self, *_: object) -> None:
        try:
            if self._superseded:
                with self._reporting():
                    self._rewrite(0)
        finally:
            os.close(self._descriptor)

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except BlockingIOError:
            raise InputError("another campaign is writing to it", self.path) from None
        except OSError as error:
            raise InputError(f"cannot write to it: {error.strerror}. Its rows so far are safe", self.path) from None

    def _hold(self, path: Path) -> int:
        descriptor = os.open(path, os.O_RDWR | os.O_CREAT | os.O_APPEND, 0o666)
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            os.close(descriptor)
            raise
        self._descriptor, former = descriptor, self._descriptor
        return former

    def prepare(self) -> None:
        """Make the file ready for appending: whole lines, all the columns, and csprun's own dialect."""
        with self._reporting():
            if not has_rows(self.path, self.columns):
                if self.path.is_file():
                    os.ftruncate(self._descriptor, 0)
                self._write(line_of(self.columns))
                return
            sheet = Sheet(self.path, IDENTITY)
            complete = os.pread(self._descriptor, 1, self.path.stat().st_size - 1) == b"\n"
            added = [column for column in self.columns if column not in sheet.columns]
            self.columns = sheet.columns + added
            if added or not complete or not sheet.canonical:
                self._rewrite(len(added))

    def _rewrite(self, padding: int) -> None:
        """Into a new file, which takes the place of the old only once it is whole and locked."""
        target = self.path.resolve()
        with tempfile.NamedTemporaryFile(
            "w", encoding="utf-8", dir=target.parent, prefix=f".{target.name}.", delete=False
        ) as new:
            try:
                new.write(line_of(self.columns))
                new.writelines(line_of([*cells, *[""] * padding]) for cells in self._current_rows())
                new.flush()
                os.fsync(new.fileno())
                os.chmod(new.name, target.stat().st_mode)
                former = self._hold(Path(new.name))
                os.replace(new.name, target)
                os.close(former)
            finally:
                with suppress(FileNotFoundError):
                    os.unlink(new.name)

    def _current_rows(self) -> Iterable[list[str]]:
        """A successor stands in the place of the row that it supersedes."""
        sheet, rows = Sheet(self.path, IDENTITY), dict[Key | int, list[str]]()
        for row in earlier_rows(sheet):
            rows[row.key if row.key in self._superseded else row.line] = sheet.with_decimal_points(row.cells)
        return rows.values()

    def append(self, cells: Mapping[str, Any]) -> None:
        with self._reporting():
            if added := [column for column in cells if column not in self.columns]:
                self.columns += added
                self._rewrite(len(added))
            self._write(line_of(cells.get(column) for column in self.columns))

    def supersede(self, key: Key) -> None:
        """Of this run's rows, only the last is to stay."""
        self._superseded.add(key)

    def _write(self, line: str) -> None:
        """All of the line, or none of it."""
        size, rest = os.fstat(self._descriptor).st_size, line.encode(errors="backslashreplace")
        try:
            while rest:
                rest = rest[os.write(self._descriptor, rest) :]
            if self.path.is_file():  # and not a device or a pipe
                os.fsync(self._descriptor)
        except OSError:
            with suppress(OSError):
                os.ftruncate(self._descriptor, size)
            raise
