"""A campaign from start to end: what is left to run, running it, and recording it."""

import os
from collections import Counter
from collections.abc import Collection, Generator, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from csprun.base.cache import private_folder
from csprun.campaign.answers import Answers
from csprun.campaign.jobs import Configuration, Instance, Job, Key, plan
from csprun.campaign.keeper import build_plugins
from csprun.campaign.pool import run_locally
from csprun.campaign.progress import Progress
from csprun.campaign.results_file import ResultsFile, finished_runs, has_rows
from csprun.errors import InputError, unknown
from csprun.formats import is_minizinc
from csprun.formats.minizinc.flattening import program
from csprun.rows import crowding
from csprun.rows.kept import kept_file
from csprun.rows.row import COLUMNS, SOLVED, STATUSES, Row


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
            statuses = Counter(finished.get(job.key) for job in self.planned())
            kept = Counter({status: count for status, count in statuses.items() if status and status not in self.retry})
            results.prepare({job.key for job in self.missing(finished) if job.key in finished} if self.retry else ())
            rows = self.record(self.missing(finished), results, at_once, scheduler, answers)
            with closing(rows), Progress(statuses.total(), kept.total()) as progress:
                for row in rows:
                    kept[row.status] += 1
                    progress.note(row)
        return kept

    def record(
        self, jobs: Iterable[Job], results: ResultsFile, at_once: int, scheduler: str | None, answers: Answers | None
    ) -> Generator[Row, None, None]:
        """Run the jobs, and yield each row once it is in the file."""
        if scheduler:
            from csprun.campaign.cluster import run_on_cluster
        else:
            build_plugins(self.configurations)
            if any(is_minizinc(instance.path) for instance in self.instances):
                program()
                private_folder("flattened")  # a temporary one must be this process's, for the runs to share it
        positions = {each.name: position for position, each in enumerate(self.configurations, self.others)}
        with closing(run_on_cluster(jobs, scheduler) if scheduler else run_locally(jobs, at_once)) as rows:
            for job, row in rows:
                if answers and (fault := answers.contradiction(job, row)):
                    row.status, row.message = "WRONG", fault
                files = [source for source in job.configuration.options.plugin if isinstance(source, str)]
                row.path, row.plugin_paths = (
                    os.pathsep.join(map(self._relative, (job.instance.path, *job.instance.data))),
                    os.pathsep.join(map(self._relative, files)),
                )
                row.position = positions[job.configuration.name]
                suffixes = [".output", ".solution"] * job.configuration.keeps_output
                for suffix in suffixes + [".proof.gz"] * job.configuration.certifies:
                    self._keep(kept_file(self.out, *job.key, suffix), row.kept.get(suffix))
                results.append(row)
                yield row

    def _relative(self, path: str) -> str:
        """From the results file, so that both can be moved together."""
        return os.path.relpath(os.path.realpath(path), self.out.resolve().parent)

    @staticmethod
    def _keep(file: Path, content: bytes | None) -> None:
        if content is None:
            file.unlink(missing_ok=True)
        else:
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_bytes(content)
