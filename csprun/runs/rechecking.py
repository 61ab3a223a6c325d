"""Holds the rows that a file has already against `--expect` and `--certify`. Their costs stay as they are."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from csprun.results.kept import kept_file
from csprun.results.row import CERTIFICATION, CERTIFIED, NOT_CHECKED, PROVED, Row
from csprun.runs.jobs import Job
from csprun.runs.progress import Progress
from csprun.runs.runner import Runner


def rechecked(jobs: Sequence[Job], runner: Runner, progress: Progress) -> list[Row]:
    """The rows of these finished jobs. Those that change are written again."""
    rows, answers = {job.key: runner.stored.row(job.key) for job in jobs}, runner.means.answers

    def amend(row: Row) -> None:
        cells = runner.stored.cells(row.key) | {"status": row.status, "message": row.message, **row.extra}
        runner.results.append({column: cell for column, cell in cells.items() if column})
        runner.results.supersede(row.key)
        rows[row.key] = row

    for job in jobs:
        if answers and (fault := answers.contradiction(job, rows[job.key])):
            amend(replace(rows[job.key], status="WRONG", message=fault))
            progress.tell(rows[job.key])

    uncertified = [_to_certify(job, rows[job.key]) for job in jobs if _lacks_proof(job, rows[job.key], runner.out)]
    progress.extend(len(uncertified))
    with closing(runner.execute(uncertified)) as certified:
        for job, row in certified:
            if CERTIFICATION not in row.extra:  # its supervisor has died, which says nothing of the answer
                row = replace(rows[job.key], extra={CERTIFICATION: NOT_CHECKED})
            runner.keep_files(job, row, [".proof.gz"])
            amend(row)
            progress.note(row)
    return list(rows.values())


def _lacks_proof(job: Job, row: Row, out: Path) -> bool:
    """A proof that was beyond its limit is tried again only under a limit that the user gives."""
    configuration, done = job.configuration, row.extra.get(CERTIFICATION)
    if not configuration.certifies or row.status not in PROVED:
        return False
    if done == CERTIFIED:
        return configuration.keeps_proofs and not kept_file(out, *job.key, ".proof.gz").exists()
    return not done or (done == NOT_CHECKED and bool(configuration.proof_limit))


def _to_certify(job: Job, row: Row) -> Job:
    message = row.message.partition(f"{NOT_CHECKED}: ")[0].removesuffix("; ")
    return job._replace(finished=replace(row, message=message, wall_time=None, extra={}))
