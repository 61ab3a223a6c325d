"""The file that a campaign appends to. It is locked meanwhile, and a row is on disk as soon as it is written."""

import fcntl
import json
import os
import tempfile
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple, Self

from csprun.campaign.jobs import Configuration, Instance, Key
from csprun.campaign.keeper import file_hash
from csprun.errors import CsprunError, InputError
from csprun.rows.numbers import whole
from csprun.rows.row import Row
from csprun.rows.spreadsheet import COMPRESSIONS, Sheet, line_of, status_of, text_of

_IDENTITY = ("instance", "config", "seed", "status", "options", "instance_sha256")


class Earlier(NamedTuple):
    line: int
    key: Key
    status: str
    options: str
    sha256: str
    cells: list[str]


def earlier_rows(sheet: Sheet) -> Iterator[Earlier]:
    positions = [sheet.columns.index(column) for column in _IDENTITY]
    for line, cells in sheet:
        instance, config, seed, status, options, sha256 = (text_of(cells[position]) for position in positions)
        try:
            yield Earlier(line, (instance, config, whole(seed) or 0), status_of(status), options, sha256.lower(), cells)
        except CsprunError as error:
            raise error.at(sheet.path, line) from None


def has_rows(path: Path, columns: Sequence[str]) -> bool:
    """Not if it is missing, or holds no more than the start of a header."""
    header = line_of(columns).encode()
    return path.is_file() and (path.stat().st_size > len(header) or not header.startswith(path.read_bytes()))


def finished_runs(path: Path, configurations: Sequence[Configuration], instances: Sequence[Instance]) -> dict[Key, str]:
    """The status of each run in the file. Refuses if a name there stands for something else now."""
    described = {configuration.name: configuration.described for configuration in configurations}
    paths, hashes, statuses = {instance.name: instance.path for instance in instances}, dict[str, str](), {}
    for row in earlier_rows(Sheet(path, _IDENTITY)):
        instance, config, _ = row.key
        if described.get(config, row.options) != row.options and (
            change := _difference(row.options, described[config])
        ):
            raise InputError(
                f"{config!r} was run with {change}; rename the configuration, or use another file", path, row.line
            )
        if row.sha256 and instance in paths:
            if instance not in hashes:
                hashes[instance] = file_hash(paths[instance])
            if hashes[instance] != row.sha256:
                raise InputError(
                    f"{instance!r} was run on a file other than {paths[instance]}; use another file", path, row.line
                )
        statuses[row.key] = row.status
    return statuses


def _difference(then: str, now: str) -> str | None:
    """An option that an earlier release did not have makes no difference."""
    try:
        old, new = dict(json.loads(then)), json.loads(now)
    except (ValueError, TypeError):
        old = {}
    if not old:
        return "options that cannot be read"
    return next(
        (f"{key} = {old[key]}, not {new.get(key)}" for key in old if key not in new or old[key] != new[key]), None
    )


class ResultsFile:
    def __init__(self, path: Path, columns: Sequence[str]) -> None:
        if path.suffix.lower() in COMPRESSIONS:
            raise InputError("a campaign cannot append to a compressed file", path)
        self.path, self.columns = path, list(columns)
        self._descriptor = -1

    def __enter__(self) -> Self:
        with self._reporting():
            self.path.parent.mkdir(parents=True, exist_ok=True)
            while self._descriptor < 0 or not os.path.samestat(os.fstat(self._descriptor), self.path.stat()):
                self._hold(self.path)  # again, if another campaign replaced the file in between
        return self

    def __exit__(self, *_: object) -> None:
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

    def prepare(self, dropped: Collection[Key]) -> None:
        """Make the file ready for appending: whole lines, csprun's own dialect, and none of the `dropped` rows."""
        with self._reporting():
            if not has_rows(self.path, self.columns):
                if self.path.is_file():
                    os.ftruncate(self._descriptor, 0)
                self._write(line_of(self.columns))
                return
            sheet = Sheet(self.path, _IDENTITY)
            complete = os.pread(self._descriptor, 1, self.path.stat().st_size - 1) == b"\n"
            added = [column for column in self.columns if column not in sheet.columns]
            self.columns = sheet.columns + added
            if dropped or added or not complete or not sheet.canonical:
                self._rewrite(sheet, dropped, len(added))
            else:
                sheet.close()

    def _rewrite(self, sheet: Sheet, dropped: Collection[Key], padding: int) -> None:
        """Into a new file, which takes the place of the old only once it is whole and locked."""
        target = self.path.resolve()
        with tempfile.NamedTemporaryFile(
            "w", encoding="utf-8", dir=target.parent, prefix=f".{target.name}.", delete=False
        ) as new:
            try:
                new.write(line_of(self.columns))
                for row in earlier_rows(sheet):
                    if row.key not in dropped:
                        new.write(line_of([*sheet.with_decimal_points(row.cells), *[""] * padding]))
                new.flush()
                os.fsync(new.fileno())
                os.chmod(new.name, target.stat().st_mode)
                former = self._hold(Path(new.name))
                os.replace(new.name, target)
                os.close(former)
            finally:
                with suppress(FileNotFoundError):
                    os.unlink(new.name)

    def append(self, row: Row) -> None:
        with self._reporting():
            self._write(
                line_of(
                    getattr(row, column, None) if column in row.__dataclass_fields__ else None
                    for column in self.columns
                )
            )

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
