"""Runs tasks on this machine. Each gets a forked supervisor, which dies with the campaign however that ends."""

import gc
import os
import pickle
import pkgutil
import selectors
import signal
import sys
from collections.abc import Callable, Generator, Iterable
from contextlib import closing, suppress
from functools import partial
from importlib import import_module
from itertools import islice
from typing import Any, TypeVar

from csprun import engine, formats, presolve
from csprun.base.forking import run_and_exit
from csprun.engine.kernel.processor import uses_avx2
from csprun.results.machine_errors import PROCESS_DIED
from csprun.results.row import Row
from csprun.runs.jobs import Job
from csprun.runs.processes.supervisor import keep

Task = TypeVar("Task")
Result = TypeVar("Result")
_HIGHS = "csprun.engine.relaxation.highs"


def warm_up_for(job: Job) -> Job:
    """HiGHS and NumPy take time and memory, so they are imported only for a job that may use them."""
    if job.configuration.options.relaxes and not job.configuration.outside:
        import_module(_HIGHS)
    return job


def warm_up() -> None:
    """Import what any run may need, so that no run is charged for it."""
    for package in engine, formats, presolve:
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            if module.name != _HIGHS and (not module.name.endswith("avx2") or uses_avx2()):
                import_module(module.name)
    gc.freeze()


def _start(work: Callable[[], object], lifeline: int) -> tuple[int, int]:
    """Return the supervisor's process id, and the descriptor on which its result will come."""
    answer, supervisor_answer = os.pipe()
    supervisor = os.fork()
    if supervisor == 0:

        def begin() -> None:
            os.setsid()
            sys.stdout, sys.stderr = sys.__stdout__, sys.__stderr__  # a notebook's own need its threads and sockets
            low, high = sorted((lifeline, supervisor_answer))
            for first, last in (3, low), (low + 1, high), (high + 1, 4096):
                os.closerange(first, last)
            result = work()
            with suppress(BrokenPipeError), open(supervisor_answer, "wb") as stream:
                pickle.dump(result, stream)

        run_and_exit(begin)
    os.close(supervisor_answer)
    return supervisor, answer


def _finish(supervisor: int, answer: int) -> Any:
    with open(answer, "rb") as stream:
        try:
            result = pickle.load(stream)
        except (pickle.UnpicklingError, EOFError):
            result = None
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(supervisor, signal.SIGKILL)  # what a supervisor that was itself killed has left
    os.waitpid(supervisor, 0)
    return result


def in_supervisors(
    work: Callable[[Task, int], Result], tasks: Iterable[Task], at_once: int, cores: Callable[[Task], int] = lambda _: 1
) -> Generator[tuple[Task, Result | None], None, None]:
    """Each task with `work(task, lifeline)`, as they end. The result is None if its supervisor has died.

    Together they have no more `cores` than `at_once`, but one that needs more runs alone.
    """
    warm_up()
    waiting, drawn, free = iter(tasks), list[Task](), at_once
    lifeline, held = os.pipe()
    with selectors.DefaultSelector() as running:
        try:
            while True:
                while free > 0 and (drawn := drawn or list(islice(waiting, 1))):
                    if running.get_map() and cores(drawn[0]) > free:
                        break
                    task = drawn.pop()
                    free -= cores(task)
                    supervisor, answer = _start(partial(work, task, lifeline), lifeline)
                    running.register(answer, selectors.EVENT_READ, (task, supervisor))
                if not running.get_map():
                    return
                for ready, _ in running.select():
                    running.unregister(ready.fd)
                    task, supervisor = ready.data
                    free += cores(task)
                    yield task, _finish(supervisor, ready.fd)
        finally:
            os.close(held)
            for left in running.get_map().values():
                _finish(left.data[1], left.fd)
            os.close(lifeline)
            gc.unfreeze()


def run_locally(jobs: Iterable[Job], at_once: int) -> Generator[tuple[Job, Row], None, None]:
    with closing(in_supervisors(keep, map(warm_up_for, jobs), at_once, lambda job: job.options.cores)) as results:
        for job, row in results:
            yield job, row or job.failed(PROCESS_DIED)
