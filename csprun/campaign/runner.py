"""A campaign from start to end: what is left to run, running it, and recording it."""

import sys
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from tqdm import tqdm

from csprun.campaign.answers import Answers
from csprun.campaign.jobs import Configuration, Instance, Job, Key, plan
from csprun.campaign.pool import run_locally
from csprun.campaign.results_file import ResultsFile, finished_runs, has_rows
from csprun.errors import InputError
from csprun.rows.row import COLUMNS, SOLVED


@dataclass
class Campaign:
    instances: Sequence[Instance]
    configurations: Sequence[Configuration]
    out: Path
    shard: tuple[int, int] = (1, 1)
    retry: Collection[str] = ()
    only: Collection[Key] | None = None
    columns: Sequence[str] = COLUMNS

    def censored(self, first: Path) -> None:
        """Keep to the runs that timed out in `first` where another configuration solved, at twice their limit."""
        if first.resolve() == self.out.resolve():
            raise InputError("the runs at twice the limit need a file of their own", first)
        statuses = finished_runs(first, self.configurations, self.instances)
        solved = {instance for (instance, _, _), status in statuses.items() if status in SOLVED}
        self.only = {key for key, status in statuses.items() if status in ("TIMEOUT", "FEASIBLE") and key[0] in solved}
        self.configurations = [configuration.doubled() for configuration in self.configurations]

    def planned(self) -> Iterator[Job]:
        jobs = plan(self.instances, self.configurations, self.shard)
        return (job for job in jobs if self.only is None or job.key in self.only)

    def finished(self) -> dict[Key, str]:
        return finished_runs(self.out, self.configurations, self.instances) if has_rows(self.out, self.columns) else {}

    def missing(self, finished: dict[Key, str]) -> Iterator[Job]:
        return (job for job in self.planned() if job.key not in finished or finished[job.key] in self.retry)

    def run(self, at_once: int, scheduler: str | None = None, answers: Answers | None = None) -> Counter[str]:
        """Return how many of the planned runs have each status, the earlier ones included."""
        with ResultsFile(self.out, self.columns) as results:
            finished = self.finished()
            statuses = Counter(finished.get(job.key) for job in self.planned())
            kept = Counter({status: count for status, count in statuses.items() if status and status not in self.retry})
            results.prepare({job.key for job in self.missing(finished) if job.key in finished} if self.retry else ())
            if scheduler:
                from csprun.campaign.cluster import run_on_cluster
            rows = (
                run_on_cluster(self.missing(finished), scheduler)
                if scheduler
                else run_locally(self.missing(finished), at_once)
            )
            tqdm.monitor_interval = 0  # no thread, in a process that forks
            pace = 0.1 if sys.stderr.isatty() else 30
            with (
                closing(rows),
                tqdm(total=statuses.total(), initial=kept.total(), unit="run", mininterval=pace, miniters=1) as bar,
            ):
                for job, row in rows:
                    if answers and (fault := answers.contradiction(job, row)):
                        row.status, row.message = "WRONG", fault
                    results.append(row)
                    kept[row.status] += 1
                    if row.status in ("WRONG", "ERROR", "UNSUPPORTED"):
                        bar.write(f"{row.status}: {row.instance} under {row.config}: {row.message}", sys.stderr)
                    bar.update()
        return kept
