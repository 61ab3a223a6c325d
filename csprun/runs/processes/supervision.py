"""Runs something in a child process under CPU, wall and memory limits, and leaves no process behind.

The caller is a *supervisor*: a process that does nothing else, and so owns all its descendants.
"""

import ctypes
import os
import pickle
import resource
import select
import signal
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import psutil

from csprun.base.forking import Abandoned, how_it_ended, run_and_exit
from csprun.errors import warn, warnings_to
from csprun.solving.metering import descendants_usage, peak_megabytes

TICK = 0.05
_SET_PARENT_DEATH_SIGNAL, _SET_SUBREAPER = 1, 36
_prctl = getattr(ctypes.CDLL(None), "prctl", lambda *_: 0)  # Linux only


class Limits(NamedTuple):
    cpu: float | None
    wall: float | None
    megabytes: float | None
    grace: float  # seconds between `stop` and SIGKILL, for a solver to print its best solution
    stop: int = signal.SIGTERM
    extra_grace: Callable[[], float] = float  # asked once the grace is over


class Ending(NamedTuple):
    exceeded: str | None  # "cpu", "wall" or "memory"
    exit_code: int  # negative for a signal
    cpu: float
    wall: float
    megabytes: float

    def how(self) -> str:
        return how_it_ended(self.exit_code)


def supervise(
    action: Callable[[int], object], limits: Limits, lifeline: int, receive: Callable[[bytes], object]
) -> Ending:
    """What `action` writes to its descriptor goes to `receive`. `lifeline` closes when the campaign ends."""
    _prctl(_SET_SUBREAPER, 1, 0, 0, 0)  # a process that detaches itself still ends up as our child
    supervisor, before, started = os.getpid(), _spent(), time.monotonic()
    output, child_output = os.pipe()
    child = os.fork()
    if child == 0:

        def begin() -> None:
            _prctl(_SET_PARENT_DEATH_SIGNAL, int(signal.SIGKILL), 0, 0, 0)
            if os.getppid() == supervisor:
                action(child_output)

        run_and_exit(begin)
    os.close(child_output)
    try:
        exceeded, exit_code, peak = _watch(child, output, limits, lifeline, receive, before)
    finally:
        _kill_descendants()
    while chunk := select.select([output], [], [], 0)[0] and os.read(output, 1 << 20):
        receive(chunk)
    os.close(output)
    largest = peak_megabytes(resource.RUSAGE_CHILDREN)
    return Ending(exceeded, exit_code, _spent() - before, time.monotonic() - started, max(peak, largest))


def apart(compute: Callable[[], object], limits: Limits, lifeline: int) -> tuple[Any, Ending]:
    """The result of a function that runs in a child; None if the child dies."""

    def answer(descriptor: int) -> None:
        os.dup2(2, 1)  # what a plugin prints is no result
        said: list[str] = []
        with warnings_to(said.append):
            result = compute()
        with open(descriptor, "wb", closefd=False) as stream:
            pickle.dump((result, said), stream)

    received = bytearray()
    ending = supervise(answer, limits, lifeline, received.extend)
    try:
        result, said = pickle.loads(received)
    except (pickle.UnpicklingError, EOFError):
        return None, ending
    for text in said:
        warn(text)
    return result, ending


def _watch(
    child: int, output: int, limits: Limits, lifeline: int, receive: Callable[[bytes], object], before: float
) -> tuple[str | None, int, float]:
    started = sampled = time.monotonic()
    sources, exceeded, deadline, peak = [lifeline, output], None, float("inf"), 0.0
    while not (ended := os.waitpid(child, os.WNOHANG))[0]:
        # Once the output closes, the exit usually follows at once.
        ready = select.select(sources, [], [], TICK if output in sources else TICK / 50)[0]
        if lifeline in ready:
            raise Abandoned
        if ready and (chunk := os.read(output, 1 << 20)):
            receive(chunk)
        elif ready:
            sources.remove(output)
        now = time.monotonic()
        if now - sampled < max(TICK, min(now - started, 10) / 50):
            continue
        sampled, (cpu, megabytes) = now, descendants_usage()
        peak = max(peak, megabytes)
        used = (
            ("memory", peak, limits.megabytes),
            ("cpu", cpu + _spent() - before, limits.cpu),
            ("wall", now - started, limits.wall),
        )
        if not exceeded and (exceeded := next((name for name, amount, most in used if most and amount > most), None)):
            deadline = now + limits.grace * (exceeded != "memory")
            _signal_descendants(limits.stop)
        if now >= deadline and (exceeded == "memory" or now >= deadline + limits.extra_grace()):
            _signal_descendants(signal.SIGKILL)
    return exceeded, os.waitstatus_to_exitcode(ended[1]), peak


def _spent() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _signal_descendants(number: int) -> None:
    for process in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            process.send_signal(number)


def _kill_descendants() -> None:
    with suppress(ChildProcessError):  # that is, until none is left
        while True:
            if not os.waitpid(-1, os.WNOHANG)[0]:
                _signal_descendants(signal.SIGKILL)
                time.sleep(0.001)
