"""Measures the promise of a variable order on one instance (Beck, Prosser, Wallace), and its fail-firstness."""

import math
import statistics
from dataclasses import dataclass, replace

from csprun.config.resolution import resolve
from csprun.config.settings import FIELDS, LIMITS, Options
from csprun.engine.observers.promise import Promise
from csprun.engine.observers.repeated_search import RepeatedSearch
from csprun.engine.stages import worker_for
from csprun.engine.worker import Worker
from csprun.errors import InputError
from csprun.formats import load
from csprun.model.network import Network
from csprun.results.row import COLUMNS, OF_MISTAKES, OF_PROMISE
from csprun.solving.fail_firstness import mistake_size
from csprun.solving.metering import Meter
from csprun.solving.result import Result
from csprun.solving.run import Run

PROMISE_COLUMNS = (*COLUMNS[: COLUMNS.index("format")], *OF_PROMISE, *COLUMNS[COLUMNS.index("format") :], *OF_MISTAKES)
_Z = 1.959964


@dataclass
class Measurement(Result):
    """`promise` is exact, or successes ÷ probes, between `low` and `high` with 95% confidence."""

    promise: float | None = None
    low: float | None = None
    high: float | None = None
    paper_estimate: float | None = None
    probes: int | None = None
    successes: int | None = None
    search_cost: float | None = None
    mistake_size: float | None = None
    mistake_low: float | None = None
    mistake_high: float | None = None


def check_measurable(options: Options, exact: bool) -> None:
    for option in ("var", "consistency") if exact else ():
        if options.choice(option).entry.learns and not options.choice(option).entry.plugin:
            raise InputError(
                f"--exact needs a tree that stays put, and {getattr(options, option)} learns as it goes: probe instead"
            )


def wilson(successes: int, trials: int) -> tuple[float, float]:
    centre, spread = (successes + _Z**2 / 2, _Z * math.sqrt(successes * (trials - successes) / trials + _Z**2 / 4))
    return max((centre - spread) / (trials + _Z**2), 0), 1.0 if successes == trials else (centre + spread) / (
        trials + _Z**2
    )


def _stays_put(worker: Worker) -> bool:
    """Whether it is the paper's own search, whose order learns nothing, and shallow enough to recurse."""
    options, usual, network = worker.options, resolve("promise"), worker.plan.network
    order = options.choice("var").entry
    return (
        all(
            getattr(options, name) == getattr(usual, name)
            for name in FIELDS.keys() - {"var", "ties", "seed", "profile", *LIMITS}
        )
        and not (order.learns or order.name == "annotation" or worker.plan.intervals)
        and worker.checks is not None
        and network.own is None
        and len(network.variables) <= 1000
    )


class _PromiseRun(Run):
    def __init__(self, path: str, options: Options, exact: bool, runs: int, searches: int) -> None:
        super().__init__(options, options.var, path, Meter(options.time_limit, options.memory_limit, alone=True))
        self.result: Measurement = Measurement(**vars(self.result))
        self.exact, self.runs, self.searches = exact, runs, searches

    def explore(self, network: Network) -> None:
        if network.objective:
            raise InputError("promise is defined for satisfaction problems, and this one has an objective")
        if self.options.cores > 1:
            raise InputError("measuring promise needs one core: use --jobs for several instances at once")
        # Neither measure needs a count of checks, and the tree is the same without one.
        uncounted = self.options if self.options.users() else replace(self.options, ac="bit")
        result, worker = self.result, worker_for(network, uncounted, self.meter.check, self.compiled)
        result.load_time = self.meter.cpu
        # Probing would never end where there is no solution, so a complete search comes first.
        satisfiable = self._search(
            network, replace(self.options, var="dom/wdeg", consistency="ac", blame="old", preprocess="none", ac="bit")
        )[0]
        tree = Promise(worker.engine, worker.components.variable_order(self.options.var))
        if not satisfiable or not worker.engine.root():
            result.promise = 0.0
            if not self.exact:
                result.paper_estimate = result.low = result.high = 0.0
                result.probes = result.successes = 0
        elif self.exact:
            result.promise = tree.exact()
        else:
            counts = [tree.probes_to_succeed() for _ in range(self.runs)]
            result.probes, result.successes = sum(counts), self.runs
            result.promise, result.paper_estimate = (
                self.runs / sum(counts),
                statistics.median(1 / count for count in counts),
            )
            result.low, result.high = wilson(self.runs, sum(counts))
        if self.searches:
            seeds = range(self.options.seed * self.searches, (self.options.seed + 1) * self.searches)
            result.search_cost = statistics.median(self._costs(network, seeds))
        fresh = worker_for(network, uncounted, self.meter.check, self.compiled)
        result.mistake_size, result.mistake_low, result.mistake_high = mistake_size(fresh, self.exact, self.runs)
        result.status = "SAT" if satisfiable else "UNSAT"

    def _costs(self, network: Network, seeds: range) -> list[int]:
        worker = worker_for(network, self.options, self.meter.check, self.compiled)
        if _stays_put(worker) and worker.engine.root():
            return list(
                map(RepeatedSearch(worker.engine, worker.components.variable_order(self.options.var)).checks, seeds)
            )
        return [self._search(network, replace(self.options, seed=seed))[1] for seed in seeds]

    def _search(self, network: Network, options: Options) -> tuple[bool, int]:
        """Whether there is a solution, and the checks that it took; or the nodes, where checks are not counted."""
        worker = worker_for(network, options, self.meter.check, self.compiled)
        worker.portfolio.run()
        return (worker.engine.solutions > 0, worker.engine.nodes if worker.checks is None else worker.checks)


def measure(
    path: str, options: Options, exact: bool, runs: int, with_cost: bool = False, successes: int | None = None
) -> Measurement:
    """Probing goes on until `successes`, or else `runs`."""
    run = _PromiseRun(path, options, exact, successes or runs, runs * with_cost)
    run.execute(lambda: load(path))
    return run.result


def promise_row(path: str, options: Options, exact: bool, runs: int, successes: int | None = None) -> Measurement:
    """With the search cost too: the median over `runs` complete searches."""
    return replace(measure(path, options, exact, runs, True, successes), error=None)
