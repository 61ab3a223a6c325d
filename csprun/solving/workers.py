"""A run's workers, as the run sees them; and the case where there is one, in the run's own process."""

import gc
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Protocol

from csprun.config.settings import Options
from csprun.engine.build import build
from csprun.engine.kernel.pulse import Pulse
from csprun.engine.lower.plan import Plan
from csprun.engine.shared import Shared, Solution
from csprun.engine.worker import Worker
from csprun.errors import Stopped
from csprun.results.bounds import primal_gap
from csprun.results.row import OF_STRATEGIES, RESERVED
from csprun.solving.metering import MEGABYTE, Meter
from csprun.solving.result import Result

if TYPE_CHECKING:
    from csprun.plugins.compiler.compiled import Compiled


class Workers(Protocol):
    """Their search ends when the question is settled, or else raises what has stopped it."""

    @property
    def work(self) -> int: ...
    def run(self) -> None: ...
    def solutions(self) -> Iterator[Solution]: ...
    def verify(self, values: Sequence[int]) -> None:
        """Against the constraints of plugins."""

    def stop(self) -> None:
        """The search is over. All that they have found is now in their `Shared`."""

    def note(self, result: Result) -> None:
        """Fill in their counters, and their plugins' columns."""

    def close(self) -> None: ...


class OneWorker:
    def __init__(
        self,
        plan: Plan,
        options: Options,
        shared: Shared,
        compiled: "Mapping[type, Compiled]",
        meter: Meter,
        observers: Sequence[Callable[[Worker], object]] = (),
        yields: bool = False,
    ) -> None:
        self._meter = meter
        self._shared = shared
        self._gap = None if plan.network.assumed else options.gap  # a bound may then rest on an assumed one
        pulse = Pulse(self._check_limits if self._gap else meter.check)
        self.worker = build(plan, options, pulse, shared, compiled, observers, yields)
        self._host = self.worker.host
        if self._host and meter.alone:
            gc.enable()

    def limit_clauses(self, free_megabytes: float) -> None:
        """They get a third of what is free, down to a power of two, so that a few megabytes seldom change the tree."""
        if self.worker.options.learns:
            room = int(max(free_megabytes, 1) / 3 * MEGABYTE)
            learning = self.worker.components.learning
            learning.most_bytes = min(learning.most_bytes, 1 << room.bit_length() - 1)

    def _check_limits(self) -> None:
        """With no gap left, the search is about to say so."""
        self._meter.check()
        objective, bound = self._shared.objective, self._shared.proved
        if self._gap and objective is not None and bound is not None and 0 < primal_gap(objective, bound) <= self._gap:
            raise Stopped("LIMIT", f"stopped within the gap of {self._gap:g}")

    @property
    def work(self) -> int:
        work: int = self.worker.engine.pulse.work
        return work

    def run(self) -> None:
        self.worker.portfolio.run()

    def solutions(self) -> Iterator[Solution]:
        for solution in self.worker.portfolio.solutions():
            yield solution
            if self._host:
                self._host.state.disturb()

    def verify(self, values: Sequence[int]) -> None:
        if self._host:
            self._host.verify(list(values))

    def stop(self) -> None:
        pass

    def note(self, result: Result) -> None:
        worker = self.worker
        engine, tables = worker.engine, worker.consistencies.tables
        result.nodes = engine.nodes
        result.backtracks = engine.backtracks
        result.failures = engine.failures
        result.restarts = engine.restarts
        result.solutions = engine.solutions
        result.checks = worker.checks
        result.work = self.work
        result.dual_graph = worker.consistencies.dual_graph
        result.conversion_time = round(tables.seconds, 6) if tables else None
        if worker.options.learns:
            store = worker.components.learning.clauses
            result.clauses = store.learnt if store else 0
            result.clause_size = round(store.atoms / store.learnt, 1) if result.clauses else None
        if worker.options.profile:
            totals = worker.portfolio.accounts.totals()
            result.strategy_profile = {name: {key: totals[name][key] for key in OF_STRATEGIES} for name in totals}
            result.propagator_profile = worker.engines.profile()
        if self._host:
            result.execution = self._host.execution
            result.extra = {} if result.status == "ERROR" else self._host.columns(RESERVED)

    def close(self) -> None:
        if self._host:
            self._host.end()
