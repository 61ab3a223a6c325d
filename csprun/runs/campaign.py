"""A campaign from start to end: what is left to run, running it, and recording it."""

import os
from collections import Counter
from collections.abc import Collection, Generator, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from pathlib import Path

from csprun.base.cache import private_folder
from csprun.errors import InputError, unknown, warn
from csprun.formats import is_minizinc
from csprun.formats.minizinc.flattening import program
from csprun.outputs import kinds
from csprun.outputs.writing import save
from csprun.results import crowding
from csprun.results.kept import kept_file
from csprun.results.row import CERTIFICATION, COLUMNS, NOT_CHECKED, SOLVED, STATUSES, Row
from csprun.runs.answers import Answers
from csprun.runs.jobs import Configuration, Instance, Job, Key, plan
from csprun.runs.processes.keeper import build_plugins
from csprun.runs.processes.pool import run_locally
from csprun.runs.progress import Progress
from csprun.runs.rechecking import StoredRows
from csprun.runs.results_file import ResultsFile, finished_runs, has_rows


def statuses_to_retry(text: str) -> list[str]:
    statuses = [word.strip().upper() for word in text.split(",") if word.strip()]
    for status in set(statuses) - {*STATUSES, crowding.MARK}:
        raise unknown("status", status, (*STATUSES, crowding.MARK))
    return statuses


@dataclass
class Campaign:
    instances: Sequence[Instance]
    configurations: Sequence[Configuration]
    out: Path
    shard: tuple[int, int] = (1, 1)
    retry: Collection[str] = ()
    only: Collection[Key] | None = None
    columns: Sequence[str] = COLUMNS
    others: int = 0  # configurations of other campaigns in the same file
    certifications: Counter[str] = field(default_factory=Counter)  # of the planned runs, once it has run

    def censored(self, first: Path) -> None:
        """Keep to the runs that timed out in `first` where another configuration solved, at twice their limit."""
        if first.resolve() == self.out.resolve():
            raise InputError("the runs at twice the limit need a file of their own", first)
        self.instances, self.configurations, statuses, _ = finished_runs(first, self.configurations, self.instances)
        solved = {instance for (instance, _, _), status in statuses.items() if status in SOLVED}
        self.only = {key for key, status in statuses.items() if status in ("TIMEOUT", "FEASIBLE") and key[0] in solved}
        self.configurations = [configuration.doubled() for configuration in self.configurations]

    def planned(self) -> Iterator[Job]:
        jobs = plan(self.instances, self.configurations, self.shard)
        return (job for job in jobs if self.only is None or job.key in self.only)

    def finished(self) -> dict[Key, str]:
        """The status of each earlier run; or the mark of a crowded one, if those are to be run again."""
        if not has_rows(self.out, self.columns):
            return {}
        found = finished_runs(self.out, self.configurations, self.instances)
        self.instances, self.configurations, statuses, crowded = found
        self.others = len({config for _, config, _ in statuses} - {each.name for each in self.configurations})
        return statuses | dict.fromkeys(crowded if crowding.MARK in self.retry else (), crowding.MARK)

    def missing(self, finished: dict[Key, str]) -> Iterator[Job]:
        return (job for job in self.planned() if job.key not in finished or finished[job.key] in self.retry)

    def run(self, at_once: int, scheduler: str | None = None, answers: Answers | None = None) -> Counter[str]:
        """Return how many of the planned runs have each status, the earlier ones included."""
        with ResultsFile(self.out, self.columns) as results:
            finished = self.finished()
            results.prepare()
            kept = [job for job in self.planned() if job.key in finished and finished[job.key] not in self.retry]
            statuses = {job.key: finished[job.key] for job in kept}
            with Progress(sum(1 for _ in self.planned()), len(kept)) as progress:
                if kept and (answers or any(each.certifies for each in self.configurations)):
                    statuses = self._recheck(kept, StoredRows(results), at_once, scheduler, answers, progress)
                with closing(self.record(self.missing(finished), results, at_once, scheduler, answers)) as rows:
                    for row in rows:
                        if (key := (row.instance, row.config, row.seed)) in finished:
                            results.supersede(key)
                        statuses[key] = row.status
                        self.certifications[row.extra.get(CERTIFICATION) or ""] += 1
                        progress.note(row)
        if unchecked := self.certifications[NOT_CHECKED]:
            warn(f"{unchecked} proofs were not checked: the column message says why")
        return Counter(statuses.values())

    def _recheck(
        self,
        kept: Sequence[Job],
        stored: StoredRows,
        at_once: int,
        scheduler: str | None,
        answers: Answers | None,
        progress: Progress,
    ) -> dict[Key, str]:
        """Return the statuses of the earlier rows, once they are held against the answers and certified."""
        for row in stored.contradicted(kept, answers) if answers else ():
            progress.tell(row)
        uncertified = stored.uncertified(kept, self.out)
        progress.extend(len(uncertified))
        with closing(self._execute(uncertified, at_once, scheduler)) as rows:
            for job, row in rows:
                if CERTIFICATION not in row.extra:  # its keeper has died, which says nothing of the answer
                    row = replace(stored.answer(job.key), extra={CERTIFICATION: NOT_CHECKED})
                self._keep(job, row, [".proof.gz"])
                stored.amend(job.key, row)
                progress.note(row)
        self.certifications.update(stored.certification(job.key) for job in kept)
        return {job.key: stored.answer(job.key).status for job in kept}

    def _execute(
        self, jobs: Iterable[Job], at_once: int, scheduler: str | None
    ) -> Generator[tuple[Job, Row], None, None]:
        if scheduler:
            from csprun.runs.processes.cluster import run_on_cluster

            return run_on_cluster(jobs, scheduler)
        build_plugins(self.configurations)
        if any(is_minizinc(instance.path) for instance in self.instances):
            program()
            private_folder("flattened")  # a temporary one must be this process's, for the runs to share it
        return run_locally(jobs, at_once)

    def record(
        self, jobs: Iterable[Job], results: ResultsFile, at_once: int, scheduler: str | None, answers: Answers | None
    ) -> Generator[Row, None, None]:
        """Run the jobs, and yield each row once it is in the file."""
        positions = {each.name: position for position, each in enumerate(self.configurations, self.others)}
        with closing(self._execute(jobs, at_once, scheduler)) as rows:
            for job, row in rows:
                if answers and (fault := answers.contradiction(job, row)):
                    row.status, row.message = "WRONG", fault
                files = [source for source in job.configuration.options.plugin if isinstance(source, str)]
                row.path = os.pathsep.join(map(self._relative, (job.instance.path, *job.instance.data)))
                row.plugin_paths = os.pathsep.join(map(self._relative, files))
                row.position = positions[job.configuration.name]
                suffixes = [".output", ".solution"] * job.configuration.keeps_output
                self._keep(job, row, suffixes + [".proof.gz"] * job.configuration.certifies)
                cells = {column: getattr(row, column, None) for column in self.columns}
                results.append(cells | row.extra)
                yield row

    def _relative(self, path: str) -> str:
        """From the results file, so that both can be moved together."""
        return os.path.relpath(os.path.realpath(path), self.out.resolve().parent)

    def _keep(self, job: Job, row: Row, suffixes: Sequence[str]) -> None:
        for suffix in suffixes:
            file = kept_file(self.out, *job.key, suffix)
            if suffix in row.kept:
                save(file, kinds.INTERNAL, row.kept[suffix], packed=True)
            else:
                file.unlink(missing_ok=True)
