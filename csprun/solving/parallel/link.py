"""The hub's end of its connection to one worker."""

import os
import signal
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection, Pipe
from queue import SimpleQueue
from threading import Thread

import psutil

from csprun.base.forking import run_and_exit
from csprun.engine.exchange import News
from csprun.solving.metering import MEGABYTE
from csprun.solving.parallel.messages import Ending, Report

LAG = 4  # rounds by which one worker may run ahead of another


class Link:
    """A thread takes each report and answers it, so the hub never blocks, and no signal can cut a message short.

    `reports` has None once the worker has died.
    """

    def __init__(self, live: Callable[[Connection], object], earlier: list["Link"]) -> None:
        """Fork a process that does `live`."""
        self.reports = SimpleQueue[Report | None]()
        self.answers = SimpleQueue[list[News] | str]()
        for _ in range(LAG):
            self.answers.put([])
        self.work = 0
        self.cpu = 0.0
        self.ending: Ending | None = None
        self.exit_code: int | None = None
        self._connection, theirs = Pipe()

        def begin() -> None:
            for link in self, *earlier:
                link._connection.close()
            live(theirs)

        self._process = os.fork()
        if self._process == 0:
            run_and_exit(begin)
        theirs.close()

    @property
    def is_searching(self) -> bool:
        return self.ending is None and self.exit_code is None

    def open(self) -> None:
        """Once every worker is forked."""
        Thread(target=self._converse, daemon=True).start()

    def _converse(self) -> None:
        with self._connection, suppress(EOFError, OSError):
            while not (report := self._connection.recv()).ending:
                self.reports.put(report)
                self._connection.send(self.answers.get())
            self.reports.put(report)
        self.reports.put(None)

    def megabytes(self) -> float:
        """Of the pages that are its alone."""
        with suppress(psutil.Error):
            return float(psutil.Process(self._process).memory_full_info().uss / MEGABYTE) if self.is_searching else 0
        return 0

    def kill(self) -> None:
        if self.exit_code is None:
            os.kill(self._process, signal.SIGKILL)
            _, status, usage = os.wait4(self._process, 0)
            self.exit_code = os.waitstatus_to_exitcode(status)
            self.cpu = usage.ru_utime + usage.ru_stime
