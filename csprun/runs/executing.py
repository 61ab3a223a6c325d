"""Runs jobs in processes of their own, here or on a cluster, and sees that each met the files that were fixed."""

import re
import time
from collections.abc import Callable, Collection, Generator, Iterable, Iterator, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

from csprun.base.bars import Bar
from csprun.base.cache import private_folder
from csprun.config.records import is_same_program
from csprun.errors import CsprunError, InputError, unknown, warn, warnings_to
from csprun.formats import is_minizinc
from csprun.formats.minizinc.flattening import program
from csprun.results import crowding
from csprun.results.machine_errors import CHANGED, NO_FILE, PROCESS_DIED
from csprun.results.row import STATUSES, Row
from csprun.runs.answers import Answers
from csprun.runs.jobs import Configuration, Instance, Job
from csprun.runs.processes.pool import in_supervisors, run_locally
from csprun.runs.processes.supervision import Limits, apart
from csprun.runs.processes.supervisor import build_plugins

PAUSES = (0.25, 0.5, 1, 2, 4)  # seconds, in which an instance that is away may come back
Rows = Generator[tuple[Job, Row], None, None]


class Means(NamedTuple):
    """How the runs are made."""

    at_once: int = 1
    scheduler: str | None = None
    shard: tuple[int, int] = (1, 1)
    retry: Collection[str] = ()
    answers: Answers | None = None


def take_means(keys: dict[str, Any]) -> Means:
    """From the flags `jobs`, `scheduler`, `shard`, `retry` and `expect`, which are taken out of the others."""
    jobs, shard, retry, expect = (
        keys.pop("jobs", 1),
        keys.pop("shard", "1/1"),
        keys.pop("retry", ()),
        keys.pop("expect", None),
    )
    if type(jobs) is not int or jobs < 1:
        raise InputError(f"jobs must be a positive integer, not {jobs!r}")
    parts = re.fullmatch(r"(\d{1,9})/(\d{1,9})", str(shard))
    if not parts or not int(parts[1]) <= int(parts[2]) > 0:
        raise InputError(f"--shard must be I/N, with I from 1 to N (or from 0 to N-1), not {shard!r}")
    statuses = [
        word.strip().upper() for word in (retry.split(",") if isinstance(retry, str) else retry) if word.strip()
    ]
    for status in set(statuses) - {*STATUSES, crowding.MARK}:
        raise unknown("status", status, (*STATUSES, crowding.MARK))
    answers = Answers(Path(expect)) if expect else None
    return Means(jobs, keys.pop("scheduler", None), (int(parts[1]), int(parts[2])), statuses, answers)


def prepare(instances: Iterable[Instance], configurations: Iterable[Configuration]) -> None:
    """What runs on this machine share is made before any begins."""
    build_plugins(configurations)
    if any(is_minizinc(instance.path) for instance in instances):
        program()
        private_folder("flattened")  # a temporary one must be this process's


def execute(jobs: Iterable[Job], means: Means) -> Rows:
    """A run that met another file is made again if the right one comes back, and else is an error."""
    pauses = iter(PAUSES)
    with closing(_dispatched(jobs, means)) as rows:
        for job, row in rows:
            if not _met_another_file(job, row):
                pauses = iter(PAUSES)
            elif _comes_back(job.instance, pauses):
                [(_, row)] = _dispatched([job], means)
            if not job.finished and (changed := _changed(job, row)):
                row = job.failed(f"{changed} {CHANGED}")
            yield job, row


def _changed(job: Job, row: Row) -> str | None:
    """The file that is not as it was fixed. An error that has no digest tells its own cause."""
    if job.instance.sha256 not in ("", row.instance_sha256) and (row.instance_sha256 or row.status != "ERROR"):
        return job.instance.path
    return None if is_same_program(row.solver_version or "", job.configuration.program) else job.configuration.program


def _dispatched(jobs: Iterable[Job], means: Means) -> Rows:
    if means.scheduler:
        from csprun.runs.processes.cluster import run_on_cluster

        return run_on_cluster(jobs, means.scheduler)
    return run_locally(jobs, means.at_once)


def _met_another_file(job: Job, row: Row) -> bool:
    fixed = job.instance.sha256
    if not fixed or job.finished:
        return False
    if row.status == "ERROR" and (NO_FILE in row.message or job.instance.digest() != fixed):
        return True
    return _changed(job, row) == job.instance.path


def _comes_back(instance: Instance, pauses: Iterator[float]) -> bool:
    while instance.digest() != instance.sha256:
        if (pause := next(pauses, None)) is None:
            return False
        time.sleep(pause)
    return True


def on_each(compute: Callable[[Instance], object], instances: Sequence[Instance], at_once: int) -> list[Any]:
    """The result for each instance, or else its CsprunError. This is for work that gives no row."""

    def attempt(instance: Instance) -> Any:
        try:
            return compute(instance)
        except CsprunError as error:
            return type(error)(str(error))
        except (MemoryError, RecursionError) as error:
            return InputError(str(error) or type(error).__name__)

    def keep(place: int, lifeline: int) -> tuple[object, list[str]]:
        said: list[str] = []
        with warnings_to(said.append):
            result, ending = apart(lambda: attempt(instances[place]), Limits(None, None, None, 0), lifeline)
        return InputError(f"its process {ending.how()}") if result is None else result, said

    prepare(instances, ())
    with closing(in_supervisors(keep, range(len(instances)), at_once)) as ended:
        outcomes = dict(Bar(ended, total=len(instances), unit="instance", disable=None, leave=False))
    results = []
    for place in range(len(instances)):
        result, said = outcomes[place] or (InputError(PROCESS_DIED), [])
        results.append(result)
        for text in said:
            warn(text)
    return results
