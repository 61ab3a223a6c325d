"""The life of one worker, in a process of its own."""

import gc
import os
import signal
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from mmap import mmap
from multiprocessing.connection import Connection
from typing import TYPE_CHECKING

from csprun import plugins
from csprun.config.settings import Options
from csprun.engine.exchange import Exchange, News
from csprun.engine.lower.plan import Plan
from csprun.engine.shared import Shared
from csprun.errors import Stopped, warnings_to
from csprun.plugins import inputs
from csprun.solving.metering import Meter
from csprun.solving.parallel.messages import STOP, Ending, Report
from csprun.solving.result import Result, status_of_failure
from csprun.solving.workers import OneWorker

if TYPE_CHECKING:
    from csprun.plugins.compiler.compiled import Compiled

ROUND = 1 / 128  # of the work so far
LEAST_ROUND, MOST_ROUND = 4_000_000, 50_000_000
TICK = 0.01  # seconds


class ForkedWorker:
    """It stops at once when the hub sets the byte `halt`, and exits when the hub is gone."""

    def __init__(self, plan: Plan, options: Options, hub: int, connection: Connection, halt: mmap) -> None:
        self._plan = plan
        self._options = options
        self._hub = hub
        self._connection = connection
        self._halt = halt
        self._one: OneWorker | None = None
        self._exchange: Exchange | None = None
        self._round_end = 0
        self._may_halt = False

    def live(self, compiled: "Mapping[type, Compiled]", free_megabytes: float | None) -> None:
        gc.freeze()  # or a collection would copy every page that it shares
        for number in signal.SIGINT, signal.SIGTERM:
            signal.signal(number, signal.SIG_IGN)  # they reach the hub too
        signal.signal(signal.SIGPROF, self._tick)
        signal.setitimer(signal.ITIMER_PROF, TICK, TICK)
        options, result, said, is_settled = self._options, Result(status="LIMIT"), list[str](), False
        with warnings_to(said.append), inputs.noting() as files:
            with status_of_failure(result, options, self._plan.network.path), self._halting(True):
                self._search(compiled, free_megabytes)
                is_settled = True
            if self._one:
                with status_of_failure(result, options, self._plan.network.path):
                    if best := self._one.worker.shared.best:
                        self._one.verify(best.values)
                    self._one.note(result)
        if plugins.in_use():
            plugins.flush_files()
        self._report(Ending(is_settled, result, said, files))

    def _search(self, compiled: "Mapping[type, Compiled]", free_megabytes: float | None) -> None:
        meter = Meter(None, None, alone=True)
        self._one = one = OneWorker(self._plan, self._options, Shared(self._plan.sign), compiled, meter)
        if free_megabytes is not None:
            one.limit_clauses(free_megabytes)
        self._exchange = exchange = Exchange(one.worker)
        self._begin_round()
        for _ in one.worker.portfolio.steps():
            exchange.between_turns()

    def _begin_round(self) -> None:
        assert self._one
        self._round_end += min(max(int(ROUND * self._round_end), LEAST_ROUND), MOST_ROUND)
        self._one.worker.engine.pulse.set_alarm(self._round_end, self._end_round)

    def _end_round(self) -> None:
        assert self._exchange
        with self._halting(False):
            self._report()
            try:
                answer = self._connection.recv()
            except (EOFError, OSError):
                os._exit(1)
        if answer == STOP:
            raise Stopped("LIMIT")
        self._exchange.receive(answer)
        self._begin_round()

    def _report(self, ending: Ending | None = None) -> None:
        news = self._exchange.send() if self._exchange else News()
        if ending and self._one:
            news = news._replace(solution=self._one.worker.shared.best)  # a signal may have cost the hub a report
        try:
            self._connection.send(Report(news, self._one.work if self._one else 0, time.process_time(), ending))
        except OSError:
            os._exit(1)

    @contextmanager
    def _halting(self, allowed: bool) -> Iterator[None]:
        before, self._may_halt = self._may_halt, allowed
        try:
            yield
        finally:
            self._may_halt = before

    def _tick(self, *_: object) -> None:
        if os.getppid() != self._hub:
            os._exit(1)
        if self._may_halt and self._halt[0]:
            self._may_halt = False
            raise Stopped("LIMIT")
