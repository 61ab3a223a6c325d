"""Runs jobs on a Dask cluster. A job travels with its files, so no file system need be shared."""

import os
import pickle
import queue
import select
import subprocess
import sys
import tempfile
import time
from collections.abc import Generator, Iterable
from concurrent.futures import CancelledError
from contextlib import redirect_stdout, suppress
from dataclasses import replace
from pathlib import Path
from types import FunctionType
from typing import TYPE_CHECKING, Any

from csprun.base.forking import run_and_exit
from csprun.base.text import read_bytes
from csprun.errors import CsprunError, InputError, warn, warnings_to
from csprun.formats import is_minizinc, is_model
from csprun.formats.minizinc.files import included
from csprun.plugins import Source
from csprun.plugins.neighbours import content_of, executed, modules_beside
from csprun.plugins.reach import is_users, reached
from csprun.results.machine_errors import CLUSTER_FAILED
from csprun.results.row import Row
from csprun.runs.jobs import Job
from csprun.runs.processes.pool import warm_up, warm_up_for
from csprun.runs.processes.supervisor import build_plugins, keep

if TYPE_CHECKING:
    from distributed import Client, Future, Worker

LOOK_EVERY = 0.5  # seconds between two counts of the workers
_GONE = "the Dask scheduler has gone; the same command will run what is missing"
Bundle = dict[str, bytes]  # a file, and the modules beside it that it imports


def run_on_cluster(jobs: Iterable[Job], address: str) -> Generator[tuple[Job, Row], None, None]:
    try:
        import cloudpickle
        from distributed import Client
    except ImportError:
        raise InputError(
            '--scheduler needs Dask: install csprun with its extra, as in pip install ".[cluster]"'
        ) from None
    try:
        client = Client(address, timeout=15)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    waiting, submitted, finished = iter(jobs), dict[Any, Job](), queue.SimpleQueue[Any]()
    threads, counted = 0, -LOOK_EVERY
    with client:
        while True:
            if time.monotonic() >= counted + LOOK_EVERY:
                threads, counted = _threads(client), time.monotonic()
            while job := len(submitted) < 2 * threads + 8 and next(waiting, None):
                try:
                    package = cloudpickle.dumps((job, [_bundle(path) for path in _paths(job)], _cells(job)))
                except InputError as error:
                    yield job, job.failed(str(error))
                    continue
                future = client.submit(run_on_worker, package, pure=False)
                submitted[future] = job
                future.add_done_callback(finished.put)
            if not submitted:
                return
            if not threads:
                warn(
                    f"the scheduler at {address} has no worker; waiting for one (start it with: dask worker {address})"
                )
            try:
                future = finished.get(timeout=LOOK_EVERY)
            except queue.Empty:
                continue
            job = submitted.pop(future)
            yield job, _row(job, future)


def _threads(client: "Client") -> int:
    try:
        return int(sum(client.nthreads().values()))
    except (CancelledError, OSError, RuntimeError, AttributeError):  # the last, once the client has let go of it
        raise InputError(_GONE) from None


def _paths(job: Job) -> tuple[str, ...]:
    return (
        job.instance.path,
        *job.instance.data,
        *(source for source in job.configuration.options.plugin if isinstance(source, str)),
    )


def _cells(job: Job) -> dict[str, str]:
    """The source of the classes that are given as they are, which a worker needs to compile them."""
    from csprun.plugins.compiler.sources import text_of

    classes = [source for source in job.configuration.options.plugin if not isinstance(source, str)]
    functions = [(item, user) for user in classes for item in reached(user).values() if isinstance(item, FunctionType)]
    return {(file := item.__code__.co_filename): text_of(file) for item, user in functions if is_users(item, user)}


def _bundle(path: str) -> Bundle:
    if is_minizinc(path):
        return {
            os.path.relpath(file, os.path.dirname(path)): read_bytes(file)
            for file in (Path(path), *included(Path(path)))
        }
    return {os.path.basename(path): content_of(Path(path)), **(modules_beside(path) if is_model(path) else {})}


def _row(job: Job, future: "Future") -> Row:
    """An error that a worker raised costs one row. Any other is the scheduler's."""
    try:
        row: Row = future.result()
    except (CancelledError, Exception) as error:
        if future.status != "error":
            raise InputError(_GONE) from None
        return job.failed(f"{CLUSTER_FAILED}: {'; '.join([repr(error), *getattr(error, '__notes__', ())])}")
    return row


def run_on_worker(package: bytes) -> Row:
    from distributed import get_worker

    worker = get_worker()
    try:
        return _through_a_supervisor(package, worker)
    except (OSError, EOFError) as error:
        error.add_note(f"on the worker {worker.address}")
        raise


def _through_a_supervisor(package: bytes, worker: "Worker") -> Row:
    """A Dask worker has threads, so it starts the supervisor afresh and does not fork. Its input is the lifeline."""
    key = worker.get_current_task()
    with subprocess.Popen(
        [sys.executable, "-P", "-m", __name__], stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True
    ) as supervisor:
        assert supervisor.stdin and supervisor.stdout
        supervisor.stdin.write(package)
        supervisor.stdin.flush()
        while not select.select([supervisor.stdout], [], [], 0.5)[0]:
            if getattr(worker.state.tasks.get(key), "state", "cancelled") == "cancelled":
                raise CancelledError
        answer: Row | OSError = pickle.load(supervisor.stdout)
    if isinstance(answer, OSError):
        raise answer
    return answer


def _unpacked(origin: str, bundle: Bundle, folder: Path) -> str:
    folder = folder.joinpath(*["in"] * max(name.count("..") for name in bundle))  # a model may include a file above it
    folder.mkdir(parents=True)
    for name, content in bundle.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    return str(folder / os.path.basename(origin))


def _run_copy(job: Job, bundles: list[Bundle]) -> Row:
    with tempfile.TemporaryDirectory() as folder:
        origins = _paths(job)
        paths = [_unpacked(*file, Path(folder, str(number))) for number, file in enumerate(zip(origins, bundles))]
        with suppress(InputError):  # where the worker has the model too, it may have the files that the model opens
            if is_model(origins[0]) and _bundle(origins[0]) == bundles[0]:
                paths[0] = origins[0]
        copies = dict[Source, Source](zip(origins[1:], paths[1:]))
        sources = tuple(copies.get(source, source) for source in job.configuration.options.plugin)
        configuration = replace(job.configuration, options=replace(job.configuration.options, plugin=sources))
        with suppress(CsprunError), warnings_to(lambda _: None), redirect_stdout(sys.stderr):  # the run will say it
            build_plugins([configuration])
        instance = job.instance._replace(path=paths[0], data=tuple(paths[1 : 1 + len(job.instance.data)]))
        row = keep(job._replace(instance=instance, configuration=configuration), sys.stdin.fileno())
    for copy, origin in zip(paths, origins):
        row.message = row.message.replace(os.path.dirname(copy) + os.sep, os.path.join(os.path.dirname(origin), ""))
    return row


def _serve() -> None:
    job, bundles, cells = pickle.load(sys.stdin.buffer)
    executed.update(cells)
    warm_up()
    warm_up_for(job)
    answer: Row | OSError
    try:
        answer = _run_copy(job, bundles)
    except OSError as error:
        answer = error
    pickle.dump(answer, sys.stdout.buffer)


if __name__ == "__main__":
    run_and_exit(_serve)
