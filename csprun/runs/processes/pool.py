"""Runs jobs on this machine. Each gets a forked keeper, which dies with the campaign however that ends."""

import gc
import os
import pickle
import pkgutil
import selectors
import signal
import sys
from collections.abc import Generator, Iterable
from contextlib import suppress
from importlib import import_module
from itertools import islice

from csprun import engine, formats
from csprun.engine.processor import uses_avx2
from csprun.results.row import Row
from csprun.runs.jobs import Job
from csprun.runs.processes.keeper import keep
from csprun.runs.processes.supervision import run_and_exit

_HIGHS = "csprun.engine.relaxation.highs"


def warm_up_for(job: Job) -> None:
    """HiGHS and NumPy take time and memory, so they are imported only for a job that may use them."""
    if job.configuration.options.relaxes and not job.configuration.outside:
        import_module(_HIGHS)


def warm_up() -> None:
    """Import what any run may need, so that no run is charged for it."""
    for package in engine, formats:
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            if module.name != _HIGHS and (not module.name.endswith("avx2") or uses_avx2()):
                import_module(module.name)
    gc.freeze()


def _start(job: Job, lifeline: int) -> tuple[int, int]:
    """Return the keeper's process id, and the descriptor on which its row will come."""
    warm_up_for(job)
    answer, keeper_answer = os.pipe()
    keeper = os.fork()
    if keeper == 0:

        def begin() -> None:
            os.setsid()
            sys.stdout, sys.stderr = sys.__stdout__, sys.__stderr__  # a notebook's own need its threads and sockets
            low, high = sorted((lifeline, keeper_answer))
            for first, last in (3, low), (low + 1, high), (high + 1, 4096):
                os.closerange(first, last)
            row = keep(job, lifeline)
            with suppress(BrokenPipeError), open(keeper_answer, "wb") as stream:
                pickle.dump(row, stream)

        run_and_exit(begin)
    os.close(keeper_answer)
    return keeper, answer


def _finish(job: Job, keeper: int, answer: int) -> Row:
    with open(answer, "rb") as stream:
        try:
            row: Row | None = pickle.load(stream)
        except (pickle.UnpicklingError, EOFError):
            row = None
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(keeper, signal.SIGKILL)  # what a keeper that was itself killed has left
    os.waitpid(keeper, 0)
    return row or job.failed("the process that watched over the run died")


def run_locally(jobs: Iterable[Job], at_once: int) -> Generator[tuple[Job, Row], None, None]:
    warm_up()
    waiting = iter(jobs)
    lifeline, held = os.pipe()
    with selectors.DefaultSelector() as running:
        try:
            while True:
                for job in islice(waiting, at_once - len(running.get_map())):
                    keeper, answer = _start(job, lifeline)
                    running.register(answer, selectors.EVENT_READ, (job, keeper, answer))
                if not running.get_map():
                    return
                for ready, _ in running.select():
                    running.unregister(ready.fd)
                    yield ready.data[0], _finish(*ready.data)
        finally:
            os.close(held)
            for left in running.get_map().values():
                _finish(*left.data)
            os.close(lifeline)
            gc.unfreeze()
