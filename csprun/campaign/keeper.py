"""Turns one job into exactly one row, whatever becomes of the process that runs it."""

import hashlib
import os
import pickle
import signal
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from csprun.campaign import outside
from csprun.campaign.jobs import Job
from csprun.campaign.supervision import Ending, Limits, supervise
from csprun.rows.row import Row
from csprun.solving import solve_file, stop_on_signals

_LATE = 1.0  # csprun stops itself at its limit; this much later, it is taken to be stuck


def file_hash(path: str) -> str:
    with suppress(OSError), Path(path).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
    return ""


def keep(job: Job, lifeline: int) -> Row:
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    row = job.stamp(_outside_run(job, lifeline) if job.configuration.outside else _own_run(job, lifeline))
    if not row.instance_sha256 or job.instance.path.lower().endswith(".py"):
        row.instance_sha256 = file_hash(job.instance.path)
    return row


def _apart(compute: Callable[[], Any], limits: Limits, lifeline: int) -> tuple[Any, Ending]:
    """The result of a function that runs in a child; None if the child dies."""

    def answer(descriptor: int) -> None:
        os.dup2(2, 1)  # what a plugin prints is no result
        result = compute()
        with open(descriptor, "wb", closefd=False) as stream:
            pickle.dump(result, stream)

    received = bytearray()
    ending = supervise(answer, limits, lifeline, received.extend)
    try:
        return pickle.loads(received), ending
    except (pickle.UnpicklingError, EOFError):
        return None, ending


def _own_run(job: Job, lifeline: int) -> Row:
    configuration = job.configuration
    options = replace(configuration.options, seed=job.seed)

    def run() -> Row:
        if configuration.promise:
            from csprun.promise import promise_row

            return promise_row(job.instance.path, options, *configuration.promise)
        stop_on_signals()
        return replace(solve_file(job.instance.path, options, configuration.name), solution=None, error=None)

    late = options.time_limit and options.time_limit * 1.05 + _LATE
    row, ending = _apart(run, Limits(late, configuration.wall_seconds, options.memory_limit, _LATE), lifeline)
    if row is None:
        row = Row(time=round(ending.cpu, 6), wall_time=round(ending.wall, 6), memory_mb=round(ending.megabytes, 1))
    if row.message == "terminated" or row.load_time is None:
        outside.explain(row, ending, "the run", "")
    return row


def _outside_run(job: Job, lifeline: int) -> Row:
    options = job.configuration.options
    transcript = outside.Transcript()
    with outside.command_line(job) as command:
        limits = Limits(options.time_limit, job.configuration.wall_seconds, options.memory_limit, 2.0)
        ending = supervise(lambda descriptor: outside.become(command, descriptor), limits, lifeline, transcript.feed)
    row, _ = _apart(lambda: outside.judge(job, transcript, ending), Limits(None, None, None, 0), lifeline)
    return row or Row(message="the check of the solver's answer crashed")
