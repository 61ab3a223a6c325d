"""The rows that a results file has already, and whether a campaign may go on from them."""

import json
import os
from collections import defaultdict
from collections.abc import Collection, Sequence
from pathlib import Path

from csprun.config.migrations import FORMER_DEFAULTS, FORMER_RELEASES
from csprun.config.records import conflicts, folder_of_plugins, is_same_program
from csprun.errors import CsprunError, InputError, warn
from csprun.plugins import inputs
from csprun.results import crowding
from csprun.results.machine_errors import is_machine_error
from csprun.results.reading import row_of
from csprun.results.row import COLUMNS, PLUGIN_FILES, Key, Row
from csprun.results.spreadsheet import Sheet, text_of
from csprun.runs.discovery import Recorded, under_earlier_names
from csprun.runs.jobs import Configuration, Instance
from csprun.runs.results_file import IDENTITY, Earlier, earlier_rows, has_rows

_WAYS_OUT = "rename the configuration, or use another file with --out"
_OF_A_CONFIGURATION = ("options", "version", "solver_version", PLUGIN_FILES)


class Stored:
    """The file is read once. Of several rows of one run, the last counts."""

    def __init__(self, path: Path, columns: Sequence[str] = COLUMNS) -> None:
        self.path = path
        self.rows: dict[Key, Earlier] = {}
        self._texts = defaultdict[tuple[str, str], dict[str, int]](dict)  # by config and column, with their first lines
        self._release: int | None = None  # the former default with which the campaign began
        self._is_recognised = False  # whether that has been settled
        if has_rows(path, columns):
            self._read()

    def _read(self) -> None:
        self._sheet = Sheet(self.path, IDENTITY)
        self._places = {column: place for place, column in enumerate(self._sheet.columns)}
        for row in earlier_rows(self._sheet):
            self.rows[row.key] = row
            for column in _OF_A_CONFIGURATION:
                self._texts[row.key[1], column].setdefault(self._cell(row, column), row.line)

    def _cell(self, row: Earlier, column: str) -> str:
        return text_of(row.cells[self._places[column]]) if column in self._places else ""

    def cells(self, key: Key) -> dict[str, str]:
        row = self.rows[key]
        return dict(zip(self._sheet.columns, self._sheet.with_decimal_points(row.cells)), status=row.status)

    def row(self, key: Key) -> Row:
        try:
            return row_of(self.cells(key))
        except CsprunError as error:
            raise error.at(self.path, self.rows[key].line) from None

    def texts(self, config: str, column: str) -> list[str]:
        """The different cells that a configuration has in a column that describes it."""
        return list(self._texts[config, column])

    def statuses(self) -> dict[Key, str]:
        return {key: row.status for key, row in self.rows.items()}

    def stands(self, key: Key, retry: Collection[str] = ()) -> bool:
        """Whether the run has a row, and need not be made again."""
        if (row := self.rows.get(key)) is None or row.status in retry:
            return False
        message = self._cell(row, "message")
        if crowding.MARK in retry:
            cpu, wall = (_seconds(self._cell(row, column)) for column in ("time", "wall_time"))
            if crowding.is_crowded(cpu, wall, message):
                return False
        return not is_machine_error(row.status, message, self._cell(row, "instance_sha256"))

    def named(self, instances: Sequence[Instance]) -> list[Instance]:
        """The instances, fixed, under the names that the file has. Refuses a name that stood for another file."""
        files, lines = dict[str, Recorded](), dict[tuple[str, str], int]()
        for (name, _, _), row in self.rows.items():
            if sha256 := self._cell(row, "instance_sha256").lower():
                files.setdefault(name, Recorded(self._cell(row, "family"), sha256))
                lines.setdefault((name, sha256), row.line)
        renamed = under_earlier_names([instance.fixed() for instance in instances], files)
        by_name = {instance.name: instance for instance in renamed}
        for (name, sha256), line in lines.items():
            if name in by_name and by_name[name].sha256 != sha256:
                cause = f"{name!r} was run on a file other than {by_name[name].path}; use another file"
                raise InputError(cause, self.path, line)
        return renamed

    def as_begun(self, configurations: Sequence[Configuration]) -> list[Configuration]:
        """Each with the meaning that it has in the file. Refuses a name that stood for something else."""
        begun = list(map(self._as_begun, configurations)) if self.rows else list(configurations)
        for configuration in begun if self.rows else ():
            self._refuse_other_options(configuration)
            self._refuse_other_program(configuration)
            self._refuse_other_inputs(configuration)
        return begun

    def _has(self, configuration: Configuration) -> bool:
        records = self._texts[configuration.name, "options"]
        return bool(records) and not conflicts(records, configuration.described)

    def _as_begun(self, configuration: Configuration) -> Configuration:
        """The first configuration whose meaning has changed tells which release the whole campaign follows."""
        formers = {release: configuration.as_of(release) for release in range(len(FORMER_DEFAULTS))}
        changed = {release: each for release, each in formers.items() if each.described != configuration.described}
        found = [
            release
            for release, each in changed.items()
            if self._has(each) and any(text.startswith(FORMER_RELEASES) for text in self._texts[each.name, "version"])
        ]
        is_current = self._has(configuration)
        if not self._is_recognised and (0 in changed or found):
            self._is_recognised, self._release = True, found[0] if found and not is_current else None
        own = [release for release in found if changed[release].name == configuration.name]
        release = own[0] if own else self._release
        if is_current or release is None:
            return configuration
        warn(f"{self.path} has rows from an earlier `default`, so the rest are run as that release ran them")
        return formers[release]

    def _refuse(self, configuration: Configuration, change: str, line: int) -> None:
        raise InputError(f"{configuration.name!r} was run with {change}; {_WAYS_OUT}", self.path, line)

    def _refuse_other_options(self, configuration: Configuration) -> None:
        records = self._texts[configuration.name, "options"]
        for text, change in conflicts(records, configuration.described).items():
            self._refuse(configuration, change, records[text])
        flags = configuration.described.partition('"flags": ')[2]
        if flags and not all(text.endswith(flags) for text in records):
            warn(
                f"{self.path} has rows of {configuration.name!r} from a release that gave it other flags; "
                "for its best, use a new file"
            )

    def _refuse_other_program(self, configuration: Configuration) -> None:
        """A solver that csprun knows may have been upgraded along with it, which must not strand a campaign."""
        for program, line in self._texts[configuration.name, "solver_version"].items():
            if is_same_program(program, configuration.program):
                continue
            if not configuration.solver:
                self._refuse(configuration, f"{program}, which is now {configuration.program}", line)
            warn(f"{self.path} has rows of {program}, and the rest are run with {configuration.program}")

    def _refuse_other_inputs(self, configuration: Configuration) -> None:
        home = folder_of_plugins(configuration.options)
        for text, line in self._texts[configuration.name, PLUGIN_FILES].items():
            try:
                digests = dict(json.loads(text or "{}"))
            except (ValueError, TypeError):
                raise InputError(f"the column {PLUGIN_FILES} cannot be read", self.path, line) from None
            for name, digest in digests.items():
                if inputs.digest(os.path.join(home, name)) != digest:
                    self._refuse(configuration, f"another {name}", line)


def _seconds(cell: str) -> float | None:
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return None
