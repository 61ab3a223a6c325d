"""The one service under every command that keeps rows: it fixes what is to be run, resumes, runs, and records."""

import os
from collections.abc import Generator, Iterable, Sequence
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Self

from csprun.outputs import kinds
from csprun.outputs.writing import save
from csprun.plugins.neighbours import frozen
from csprun.results.kept import kept_file
from csprun.results.row import COLUMNS, Key, Row
from csprun.runs.executing import Means, Rows, execute, prepare
from csprun.runs.jobs import Configuration, Instance, Job
from csprun.runs.results_file import ResultsFile
from csprun.runs.stored import Stored


class Runner:
    """While it is open the file is locked, and `instances` have fixed bytes and the names that the file has for them.

    A configuration must be admitted before its jobs are run.
    """

    def __init__(
        self, instances: Sequence[Instance], out: Path, means: Means, columns: Sequence[str] = COLUMNS
    ) -> None:
        self.instances, self.out, self.means, self.columns = instances, out, means, columns
        self._rows: dict[Key, Row] = {}  # those that have been made, or read
        self._positions: dict[str, int] = {}  # of the admitted configurations, after all the others of the file
        self._unprepared: list[Configuration] = []

    def __enter__(self) -> Self:
        with ExitStack() as held:
            self.results = held.enter_context(ResultsFile(self.out, self.columns))
            self.stored = Stored(self.out, self.columns)
            self.instances = self.stored.named(self.instances)
            self._held = held.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._held.close()

    def admit(self, configurations: Sequence[Configuration]) -> list[Configuration]:
        """Fix their code, and return them as the file has begun them."""
        self._held.enter_context(frozen({path for each in configurations for path in each.plugin_files}))
        begun = self.stored.as_begun(configurations)
        if not self._positions:
            self.results.prepare()
            self._others = len({config for _, config, _ in self.stored.rows} - {each.name for each in begun})
        for each in begun:
            self._positions.setdefault(each.name, self._others + len(self._positions))
            each.fix()
        self._unprepared += begun
        return begun

    def has(self, key: Key) -> bool:
        return key in self._rows or self.stored.stands(key, self.means.retry)

    def row(self, key: Key) -> Row | None:
        if key not in self._rows and self.has(key):
            self._rows[key] = self.stored.row(key)
        return self._rows.get(key)

    def execute(self, jobs: Iterable[Job]) -> Rows:
        """Without recording them."""
        if self._unprepared and not self.means.scheduler:
            prepare(self.instances, self._unprepared)
        self._unprepared = []
        return execute(jobs, self.means)

    def run(self, jobs: Iterable[Job]) -> Generator[Row, None, None]:
        """Yield each row once it is in the file."""
        with closing(self.execute(jobs)) as rows:
            for job, row in rows:
                self._record(job, row)
                yield row

    def _record(self, job: Job, row: Row) -> None:
        configuration, answers = job.configuration, self.means.answers
        if answers and (fault := answers.contradiction(job, row)):
            row.status, row.message = "WRONG", fault
        row.path = os.pathsep.join(map(self._relative, (job.instance.path, *job.instance.data)))
        row.plugin_paths = os.pathsep.join(map(self._relative, configuration.plugin_files))
        row.position = self._positions[configuration.name]
        suffixes = [".output", ".solution"] if configuration.keeps_output else []
        self.keep_files(job, row, [*suffixes, ".proof.gz"] if configuration.certifies else suffixes)
        self.results.append({column: getattr(row, column, None) for column in self.columns} | row.extra)
        if row.key in self.stored.rows:
            self.results.supersede(row.key)
        self._rows[row.key] = row

    def _relative(self, path: str) -> str:
        """From the results file, so that both can be moved together."""
        return os.path.relpath(os.path.realpath(path), self.out.resolve().parent)

    def keep_files(self, job: Job, row: Row, suffixes: Sequence[str]) -> None:
        for suffix in suffixes:
            file = kept_file(self.out, *job.key, suffix)
            if suffix in row.kept:
                save(file, kinds.INTERNAL, row.kept.pop(suffix), packed=True)
            else:
                file.unlink(missing_ok=True)
