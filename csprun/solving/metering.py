"""Measures a run's time and memory, and stops it at its limits."""

import os
import resource
import signal
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from threading import current_thread, main_thread
from types import FrameType

from csprun.errors import Stopped

MEGABYTE = 1 << 20


def _process_megabytes(field: str) -> float | None:
    """From Linux's process status. Its peak, unlike getrusage's, does not start at the parent's."""
    with suppress(OSError), open("/proc/self/status", "rb") as status:
        for line in status:
            if line.startswith(field.encode()):
                return int(line.split()[1]) / 1024
    return None


def descendants_usage() -> tuple[float, float]:
    """The CPU seconds and the resident megabytes of all the living descendants."""
    import psutil

    cpu = resident = 0.0
    for process in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            cpu += sum(process.cpu_times()[:4])
            resident += process.memory_info().rss
    return cpu, resident / MEGABYTE


def peak_megabytes(who: int) -> float:
    return resource.getrusage(who).ru_maxrss / (MEGABYTE if sys.platform == "darwin" else 1024)


class Meter:
    """If the run has its process to itself (`alone`), memory is the process's peak; else its current size.

    The time limit is on the CPU time, unless the run `is_on_the_clock`.
    """

    def __init__(self, time_limit: float | None, memory_limit: float | None, alone: bool, spent: float = 0) -> None:
        self.time_limit, self.memory_limit, self.alone = time_limit, memory_limit, alone
        self.is_on_the_clock = False
        self._cpu_origin = self._cpu_of_workers = 0.0
        self._cpu_origin, self._wall_origin = self.cpu - spent, time.monotonic() - spent
        self._next_memory_check = self._peak_with_child = 0.0

    @property
    def cpu(self) -> float:
        children = sum(os.times()[2:4]) if self.alone else 0  # a PyCSP3 model is compiled in a child
        return time.process_time() - self._cpu_origin + children + self._cpu_of_workers

    @property
    def wall(self) -> float:
        return time.monotonic() - self._wall_origin

    @property
    def elapsed(self) -> float:
        return self.wall if self.is_on_the_clock else self.cpu

    @property
    def memory(self) -> float:
        return max(self._own_memory(), self._peak_with_child)

    def _own_memory(self) -> float:
        return _process_megabytes("VmHWM" if self.alone else "VmRSS") or peak_megabytes(resource.RUSAGE_SELF)

    def note_memory_of_workers(self, megabytes: float) -> None:
        """Of the pages that they do not share with this process."""
        self._peak_with_child = max(self._peak_with_child, self._own_memory() + megabytes)

    def note_cpu_of_workers(self, living: float, ended: float) -> None:
        """A run that is alone counts those that have ended among its children."""
        self._cpu_of_workers = living if self.alone else living + ended

    def check(self) -> None:
        if self.time_limit is not None and self.elapsed > self.time_limit:
            raise Stopped("TIMEOUT")
        if self.memory_limit is not None and time.monotonic() >= self._next_memory_check:
            self._next_memory_check = time.monotonic() + 0.01
            if self.memory > self.memory_limit:
                raise Stopped("MEMOUT")

    def start_again(self) -> None:
        self._cpu_origin, self._wall_origin, self._peak_with_child = self._cpu_origin + self.cpu, time.monotonic(), 0.0

    @contextmanager
    def paused(self) -> Iterator[None]:
        cpu, wall = self.cpu, self.wall
        try:
            yield
        finally:
            self._cpu_origin += self.cpu - cpu
            self._wall_origin += self.wall - wall

    @contextmanager
    def waiting_for_a_child(self) -> Iterator[None]:
        """The limits hold for a child too, whose usage the system reports only once it has ended."""
        own, earlier = self.memory, peak_megabytes(resource.RUSAGE_CHILDREN)

        def look(*_: object) -> None:
            cpu, megabytes = descendants_usage()
            self._peak_with_child = max(self._peak_with_child, own + megabytes)
            if self.time_limit is not None and self.cpu + cpu > self.time_limit:
                raise Stopped("TIMEOUT")
            self.check()
            signal.setitimer(signal.ITIMER_REAL, 0.05)

        descendants_usage()  # its import does not belong in a signal handler
        signal.signal(signal.SIGALRM, look)
        signal.setitimer(signal.ITIMER_REAL, 0.05 * bool(self.time_limit or self.memory_limit))
        try:
            yield
        finally:
            signal.signal(signal.SIGALRM, signal.SIG_IGN)
            if (peak := peak_megabytes(resource.RUSAGE_CHILDREN)) > earlier:
                self._peak_with_child = max(self._peak_with_child, own + peak)
        self._next_memory_check = 0.0
        self.check()

    @contextmanager
    def enforcing(self) -> Iterator[None]:
        """In a process of its own, also stop the code that never calls `check`: the reader, or a plugin's loop."""
        if not self.alone or (self.time_limit is None and self.memory_limit is None):
            yield
            return
        address_space = resource.getrlimit(resource.RLIMIT_AS)
        if self.memory_limit is not None:  # a backstop, for one huge allocation between two checks
            with suppress(ValueError, OSError, OverflowError):
                most = (_process_megabytes("VmSize") or 1 << 20) + 2 * self.memory_limit + 256
                resource.setrlimit(resource.RLIMIT_AS, (int(most * MEGABYTE), address_space[1]))
        try:
            with self.ticking():
                yield
        finally:
            resource.setrlimit(resource.RLIMIT_AS, address_space)

    @contextmanager
    def ticking(self) -> Iterator[None]:
        """Call `check` from a timer, if this is the main thread and nobody else has that timer."""
        limited = self.time_limit is not None or self.memory_limit is not None
        if not limited or current_thread() is not main_thread() or signal.getitimer(signal.ITIMER_PROF)[1]:
            yield
            return
        armed = True

        def on_tick(_number: int, frame: FrameType | None) -> None:
            nonlocal armed
            if armed and (self.alone or not _is_importing(frame)):
                armed = False  # and it stays so if the check raises
                self.check()
                armed = True

        handler = signal.signal(signal.SIGPROF, on_tick)
        signal.setitimer(signal.ITIMER_PROF, 0.02, 0.02)
        try:
            yield
        finally:
            armed = False
            signal.setitimer(signal.ITIMER_PROF, 0)
            signal.signal(signal.SIGPROF, handler or signal.SIG_IGN)


def _is_importing(frame: FrameType | None) -> bool:
    """A module that is stopped halfway may be of no use to the rest of the user's program."""
    while frame and "importlib" not in frame.f_code.co_filename:
        frame = frame.f_back
    return frame is not None
