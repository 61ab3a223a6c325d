"""Runs jobs on a Dask cluster. A job travels with its files, so no file system need be shared."""

import os
import pickle
import select
import subprocess
import sys
import tempfile
from collections.abc import Generator, Iterable
from concurrent.futures import CancelledError
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

from csprun.campaign.jobs import Job
from csprun.campaign.keeper import keep
from csprun.campaign.pool import warm_up
from csprun.campaign.supervision import run_and_exit
from csprun.errors import InputError
from csprun.rows.row import Row
from csprun.text import read_bytes


def run_on_cluster(jobs: Iterable[Job], address: str) -> Generator[tuple[Job, Row], None, None]:
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise InputError(
            '--scheduler needs Dask: install csprun with its extra, as in pip install ".[cluster]"'
        ) from None
    try:
        client = Client(address, timeout=15)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    waiting, finished, submitted = iter(jobs), as_completed(), dict[Any, Job]()
    with client:
        while True:
            for job in islice(waiting, max(2 * sum(client.nthreads().values()) + 8 - len(submitted), 0)):
                try:
                    files = [read_bytes(Path(path)) for path in (job.instance.path, *job.configuration.options.plugin)]
                except InputError as error:
                    yield job, job.failed(str(error))
                    continue
                future = client.submit(run_on_worker, pickle.dumps((job, files)), pure=False)
                submitted[future] = job
                finished.add(future)
            if not submitted:
                return
            future = next(finished)
            job = submitted.pop(future)
            yield job, _row(job, future)


def _row(job: Job, future: Any) -> Row:
    try:
        row: Row = future.result()
    except (CancelledError, OSError):
        raise InputError("the Dask scheduler has gone; the same command will run what is missing") from None
    except Exception as error:
        return job.failed(f"the cluster could not run it: {error!r}")
    return row


def run_on_worker(package: bytes) -> Row:
    """A Dask worker has threads, so it starts the keeper afresh rather than by forking. Its input is the lifeline."""
    from distributed import get_worker

    worker = get_worker()
    key = worker.get_current_task()
    with subprocess.Popen(
        [sys.executable, "-m", __name__], stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True
    ) as keeper:
        assert keeper.stdin and keeper.stdout
        keeper.stdin.write(package)
        keeper.stdin.flush()
        while not select.select([keeper.stdout], [], [], 0.5)[0]:
            if getattr(worker.state.tasks.get(key), "state", "cancelled") == "cancelled":
                raise CancelledError
        row: Row = pickle.load(keeper.stdout)
    return row


def _serve() -> None:
    job, files = pickle.load(sys.stdin.buffer)
    warm_up()
    with tempfile.TemporaryDirectory() as folder:
        paths = []
        for number, (origin, content) in enumerate(zip((job.instance.path, *job.configuration.options.plugin), files)):
            path = Path(folder, str(number), os.path.basename(origin))
            path.parent.mkdir()
            path.write_bytes(content)
            paths.append(str(path))
        configuration = replace(job.configuration, options=replace(job.configuration.options, plugin=tuple(paths[1:])))
        row = keep(Job(job.instance._replace(path=paths[0]), configuration, job.seed), sys.stdin.fileno())
    for copy, origin in zip(paths, (job.instance.path, *job.configuration.options.plugin)):
        row.message = row.message.replace(copy, origin)
    pickle.dump(row, sys.stdout.buffer)


if __name__ == "__main__":
    run_and_exit(_serve)
