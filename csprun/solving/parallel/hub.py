"""Passes the workers' news on, round by round and in a fixed order."""

import os
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from mmap import mmap
from multiprocessing.connection import Connection
from queue import Empty
from typing import TYPE_CHECKING

from csprun.base.forking import how_it_ended
from csprun.config.dealing import dealt
from csprun.config.settings import Options
from csprun.engine.exchange import News
from csprun.engine.lower.plan import Plan
from csprun.engine.shared import Shared, Solution
from csprun.errors import CsprunError, Stopped, warn
from csprun.plugins import inputs
from csprun.solving.metering import Meter
from csprun.solving.parallel.forked import ForkedWorker
from csprun.solving.parallel.link import Link
from csprun.solving.parallel.messages import STOP, Report
from csprun.solving.parallel.totals import add_up
from csprun.solving.result import Result

if TYPE_CHECKING:
    from csprun.plugins.compiler.compiled import Compiled

TICK = 0.01  # seconds between two looks at the limits
MEASURING = 1 / 50  # of the time, that looking at the workers' memory may take
GRACE = 0.5  # seconds in which a worker must report, once it is halted


class Hub:
    """The `Workers` of a run on several cores."""

    def __init__(
        self, plan: Plan, options: Options, shared: Shared, compiled: "Mapping[type, Compiled]", meter: Meter
    ) -> None:
        self._plan = plan
        self._options = options
        self._shared = shared
        self._compiled = compiled
        self._meter = meter
        self._halt = mmap(-1, 1)
        self._links: list[Link] = []
        self._solutions = 0
        self._next_measurement = 0.0

    @property
    def work(self) -> int:
        return sum(link.work for link in self._links)

    def run(self) -> None:
        for _ in self._rounds():
            pass

    def solutions(self) -> Iterator[Solution]:
        return self._shared.better_solutions(self._rounds())

    def _rounds(self) -> Iterator[None]:
        try:
            self._fork()
            while searching := [link for link in self._links if link.is_searching]:
                self._round(searching)
                yield
        except Stopped:
            self.stop()
            raise
        self.stop()
        self._raise_any_failure()
        endings = [link.ending for link in self._links if link.ending]
        if not endings:
            raise CsprunError("every worker has died")
        if not any(each.is_settled for each in endings):
            result = max(endings, key=lambda each: each.ends_the_run).result
            raise Stopped(result.status, result.message)

    def _fork(self) -> None:
        limit, cores = self._options.memory_limit, self._options.cores
        free_megabytes = None if limit is None else (limit - self._meter.memory) / cores
        if self._options.time_limit and cores > (available := os.cpu_count() or cores):
            warn(f"this machine has only {available} cores, so {cores} workers get less done within the time limit")

        def live(options: Options, hub: int, connection: Connection) -> None:
            ForkedWorker(self._plan, options, hub, connection, self._halt).live(self._compiled, free_megabytes)

        sys.stdout.flush()
        for options in dealt(self._options):
            self._links.append(Link(partial(live, options, os.getpid()), self._links))
        for link in self._links:
            link.open()

    def _round(self, links: list[Link]) -> None:
        news = [self._take(link, self._awaited(link)) for link in links]
        is_over = any(link.ending and link.ending.ends_the_run for link in self._links)
        best = self._shared.best
        news = [
            each if each.solution is None or each.solution == best else each._replace(solution=None) for each in news
        ]
        for link, own in zip(links, news):
            link.answers.put(STOP if is_over else [each for each in news if each is not own])

    def _awaited(self, link: Link) -> Report | None:
        while True:
            self._measure_memory()
            self._meter.check()
            with suppress(Empty):
                return link.reports.get(timeout=TICK)

    def _measure_memory(self) -> None:
        if (start := time.monotonic()) >= self._next_measurement:
            self._meter.note_memory_of_workers(sum(link.megabytes() for link in self._links))
            self._next_measurement = start + (time.monotonic() - start) / MEASURING

    def _take(self, link: Link, report: Report | None) -> News:
        if report is None:
            link.kill()
            assert link.exit_code is not None
            warn(f"worker {self._links.index(link) + 1} {how_it_ended(link.exit_code)}, so the run lost its share")
            return News()
        news, link.work, link.cpu, link.ending = report
        self._note_cpu()
        if news.solution:
            self._solutions += self._shared.offer_solution(*news.solution)
        if news.bound is not None:
            self._shared.offer_bound(news.bound)
        if link.ending:
            inputs.note(link.ending.inputs)
        return news

    def _note_cpu(self) -> None:
        living = sum(link.cpu for link in self._links if link.exit_code is None)
        self._meter.note_cpu_of_workers(living, sum(link.cpu for link in self._links) - living)

    def stop(self) -> None:
        self._halt[0] = 1
        deadline = time.monotonic() + GRACE
        for link in self._links:
            link.answers.put(STOP)
        for link in self._links:
            with suppress(Empty):
                while link.is_searching:
                    self._take(link, link.reports.get(timeout=max(deadline - time.monotonic(), 0)))
        self.close()

    def _raise_any_failure(self) -> None:
        for result in self._results().values():
            if result.error:
                raise result.error
            if result.status == "WRONG":
                raise Stopped(result.status, result.message)

    def _results(self) -> dict[int, Result]:
        return {number: link.ending.result for number, link in enumerate(self._links, 1) if link.ending}

    def verify(self, values: Sequence[int]) -> None:
        """Each worker has done so for its best."""

    def note(self, result: Result) -> None:
        add_up(self._results(), result)
        result.work = self.work
        result.solutions = self._solutions
        for text in dict.fromkeys(text for link in self._links if link.ending for text in link.ending.warnings):
            warn(text)
        self._raise_any_failure()

    def close(self) -> None:
        for link in self._links:
            link.kill()
            link.answers.put(STOP)  # which ends its thread
        self._note_cpu()
