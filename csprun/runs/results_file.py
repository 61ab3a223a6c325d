"""The file that a campaign appends to. It is locked meanwhile, and a row is on disk as soon as it is written."""

import fcntl
import json
import os
import tempfile
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, Self

from csprun.config.records import conflicts, folder_of_plugins
from csprun.errors import CsprunError, InputError, warn
from csprun.plugins import inputs
from csprun.results import crowding
from csprun.results.numbers import whole
from csprun.results.row import PLUGIN_FILES
from csprun.results.spreadsheet import COMPRESSIONS, Sheet, line_of, status_of, text_of
from csprun.runs.discovery import Recorded, under_earlier_names
from csprun.runs.jobs import Configuration, Instance, Key

_WAYS_OUT = "rename the configuration, or use another file with --out"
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


def earlier_cells(path: Path) -> dict[Key, dict[str, str]]:
    """Each run's last row, by column."""
    sheet = Sheet(path, _IDENTITY)
    return {
        row.key: dict(zip(sheet.columns, sheet.with_decimal_points(row.cells)), status=row.status)
        for row in earlier_rows(sheet)
    }


def has_rows(path: Path, columns: Sequence[str]) -> bool:
    """Not if it is missing, or holds no more than the start of a header."""
    header = line_of(columns).encode()
    return path.is_file() and (path.stat().st_size > len(header) or not header.startswith(path.read_bytes()))


class Finished(NamedTuple):
    instances: list[Instance]  # those of the campaign, under the names that the file has for them
    configurations: list[Configuration]  # with the meaning that they have in the file
    statuses: dict[Key, str]
    crowded: set[Key]


def finished_runs(path: Path, configurations: Sequence[Configuration], instances: Sequence[Instance]) -> Finished:
    """Refuses if a name in the file stands for something else now."""
    described = {configuration.name: configuration.described for configuration in configurations}
    sheet = Sheet(path, _IDENTITY)
    statuses, crowded, files, lines = {}, set(), dict[str, Recorded](), dict[tuple[str, str], int]()
    records = {config: dict[str, int]() for config in described}
    read = {config: dict[str, int]() for config in described}
    for row in earlier_rows(sheet):
        instance, config, _ = row.key
        if config in described:
            records[config].setdefault(row.options, row.line)
        cells = dict(zip(sheet.columns, row.cells))
        if config in described and cells.get(PLUGIN_FILES):
            read[config].setdefault(text_of(cells[PLUGIN_FILES]), row.line)
        if row.sha256:
            files.setdefault(instance, Recorded(text_of(cells.get("family", "")), row.sha256))
            lines.setdefault((instance, row.sha256), row.line)
        cpu, wall = _seconds(cells.get("time", "")), _seconds(cells.get("wall_time", ""))
        if crowding.is_crowded(cpu, wall, cells.get("message", "")):
            crowded.add(row.key)
        statuses[row.key] = row.status
    configurations = [_as_begun(each, records[each.name], path) for each in configurations]
    for each in configurations:
        _refuse_change(each.name, records[each.name], each.described, path)
        _refuse_changed_inputs(each, read[each.name], path)
    instances = under_earlier_names(instances, files)
    paths = {instance.name: instance for instance in instances}
    for (name, sha256), line in lines.items():
        if name in paths and paths[name].digest() != sha256:
            raise InputError(f"{name!r} was run on a file other than {paths[name].path}; use another file", path, line)
    return Finished(instances, configurations, statuses, crowded)


def _as_begun(configuration: Configuration, earlier: Collection[str], path: Path) -> Configuration:
    """If its rows are from a release whose `default` was another, the same goes for the rows that are missing."""
    for options in configuration.former if conflicts(earlier, configuration.described) else ():
        if not conflicts(earlier, (former := replace(configuration, options=options)).described):
            warn(f"{path} has rows of {former.name!r} from an earlier `default`, so the rest are run with that too")
            return former
    return configuration


def _seconds(cell: str) -> float | None:
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return None


def _refuse_change(config: str, earlier: dict[str, int], now: str, path: Path) -> None:
    """`earlier` has each text of the options column, with its first line."""
    for text, change in conflicts(earlier, now).items():
        cause = f"{config!r} was run with {change}; {_WAYS_OUT}"
        raise InputError(cause, path, earlier[text])
    if (flags := now.partition('"flags": ')[2]) and not all(text.endswith(flags) for text in earlier):
        warn(f"{path} has rows of {config!r} from a release that gave it other flags; for its best, use a new file")


def _refuse_changed_inputs(configuration: Configuration, earlier: dict[str, int], path: Path) -> None:
    home = folder_of_plugins(configuration.options)
    for text, line in earlier.items():
        try:
            digests = dict(json.loads(text))
        except (ValueError, TypeError):
            raise InputError(f"the column {PLUGIN_FILES} cannot be read", path, line) from None
        for name, digest in digests.items():
            if inputs.digest(os.path.join(home, name)) != digest:
                raise InputError(f"{configuration.name!r} was run with another {name}; {_WAYS_OUT}", path, line)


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
            sheet = Sheet(self.path, _IDENTITY)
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
        sheet, rows = Sheet(self.path, _IDENTITY), dict[Key | int, list[str]]()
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
