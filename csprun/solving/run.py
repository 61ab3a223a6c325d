"""One run, from a file or a network to its row."""

import gc
import json
import os
import re
import signal
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TextIO

from csprun import plugins
from csprun.base.machine import processor
from csprun.engine.assemble import Assembly
from csprun.errors import CsprunError, InputError, Stopped, Unsupported, WeightsWanted
from csprun.formats import data_list, is_minizinc, is_model, load
from csprun.formats.building import Model
from csprun.model.checker import Assignment
from csprun.model.network import Network
from csprun.options.records import recorded
from csprun.options.resolution import resolve, warn_of_unused_plugins
from csprun.options.settings import Options
from csprun.plugins.faults import traceback_of
from csprun.rows import bounds
from csprun.rows.row import RESERVED, SOLVED, Row
from csprun.solving.metering import MEGABYTE, Meter

_SUFFIXES = re.compile(r"(\.xml|\.xcsp3?|\.py|\.mzn|\.fzn(\.json)?)?(\.(lzma|xz|bz2|gz))?$", re.IGNORECASE)


@dataclass
class Result(Row):
    """A row, and the solution (the best, when optimising) as a map from variable name to value."""

    solution: dict[str, int | str] | None = field(default=None, repr=False)
    error: CsprunError | None = field(default=None, repr=False)


def stop_on_signals() -> None:
    """Make Ctrl-C and SIGTERM end the current run as a limit does, so that its best solution is kept."""

    def stop(number: int, _: object) -> None:
        if Run.interruptible:
            Run.interruptible = False
            raise Stopped("LIMIT", "interrupted" if number == signal.SIGINT else "terminated")

    signal.signal(signal.SIGINT, stop)
    signal.signal(signal.SIGTERM, stop)


def instance_name(path: str) -> str:
    return _SUFFIXES.sub("", path, count=1)


def solve(network: Network | Model, preset: str = "default", **options: Any) -> Result:
    """Search the network. The options are the command line's flags, with underscores for dashes.

    Bad options raise InputError. Whatever happens after that is in the result's status and message.
    """
    built, resolved, meter = in_process(network, preset, options)
    return Run(resolved, preset, built.path, meter).execute(lambda: built)


def in_process(given: Network | Model, preset: str, options: dict[str, Any]) -> tuple[Network, Options, Meter]:
    network = given.network() if isinstance(given, Model) else given
    if not isinstance(network, Network):
        raise TypeError("solve takes a network: call csprun.load(path) or csprun.parse(text) first")
    resolved = resolve(preset, **options)
    warn_of_unused_plugins([resolved])
    return network, resolved, Meter(resolved.time_limit, resolved.memory_limit, alone=False, spent=network.load_time)


def solve_file(
    path: str, options: Options, name: str, on_improvement: Callable[[int], None] | None = None, **model: Any
) -> Result:
    """Load and search, in a process that does nothing else: the limits are enforced with signals."""
    meter = Meter(options.time_limit, options.memory_limit, alone=True)
    return Run(options, name, path, meter, on_improvement).execute_file(**model)


class Run:
    interruptible = False  # a signal that comes while the row is being made is too late to matter
    enumerating = False
    records = False

    def __init__(
        self, options: Options, name: str, path: str, meter: Meter, on_improvement: Callable[[int], None] | None = None
    ) -> None:
        self.options, self.meter, self.on_improvement = options, meter, on_improvement or (lambda _: None)
        self.result = Result(
            instance=instance_name(os.path.basename(path)),
            family=os.path.basename(os.path.dirname(os.path.abspath(path))) if path else "",
            config=name,
            seed=options.seed,
            time_limit=options.time_limit,
            options=json.dumps(recorded(options)),
            host=os.uname().nodename,
            processor=processor(),
        )
        self.path = path
        self.network: Network | None = None
        self.assembly: Assembly | None = None
        self.search: Any = None
        self.compiled: dict[type, Any] = {}
        self.surrenders: Counter[Any] | None = None  # set it to count where compiled plugins give up
        self._files = ExitStack()
        self.recorder: Any = None

    def execute_file(self, **model: Any) -> Result:
        gc.disable()  # loading makes many objects and no garbage

        def source() -> Network:
            if is_minizinc(self.path):  # it has the limits to itself, and then the run has them afresh
                from csprun.formats.minizinc.flattening import flatten

                with self.meter.waiting_for_a_child():
                    flatten(Path(self.path), data_list(model.get("data")))
                self.meter.start_again()
            with self.meter.waiting_for_a_child() if is_model(self.path) else nullcontext():
                return load(self.path, **model)

        return self.execute(source)

    def execute(self, source: Callable[[], Network]) -> Result:
        with self.guarded():
            self.compile_plugins()
            with self.meter.enforcing():
                self.network = source()
                self.explore(self.network)
        return self.finish()

    @contextmanager
    def guarded(self) -> Iterator[None]:
        """Turns what stops a run into its status."""
        result = self.result
        try:
            Run.interruptible = True
            yield
        except Stopped as stop:
            result.status, result.message = stop.status, stop.message
        except MemoryError:
            result.status = "MEMOUT"
        except RecursionError as error:
            self._fail(plugins.blame(error, self.options.plugin) or InputError("an expression is nested too deeply"))
        except (KeyboardInterrupt, GeneratorExit):
            raise
        except BaseException as error:
            fault = None if isinstance(error, CsprunError) and error.line else plugins.blame(error, self.options.plugin)
            if not fault and not isinstance(error, CsprunError):
                raise
            self._fail(fault or error)  # type: ignore[arg-type]
        finally:
            Run.interruptible = False

    def compile_plugins(self) -> None:
        """At no cost to the run."""
        if (users := self.options.users()) and not self.options.interpret:
            with self.meter.paused():
                from csprun.plugins.compiler.compiled import compile_all

                self.compiled = compile_all(users)

    def explore(self, network: Network) -> None:
        try:
            self.assemble(network, frugal=True)
            self.search.run()
        except WeightsWanted:
            self.assemble(network, frugal=False)
            self.search.run()
        self.conclude()

    def assemble(self, network: Network, frugal: bool) -> None:
        result, options = self.result, self.options
        if network.objective:
            result.sense = network.objective.sense
            if options.all:
                raise InputError("--all counts the solutions of a satisfaction problem, and this one has an objective")
        self.assembly = assembly = Assembly(network, options, self.meter.check, self.compiled, frugal)
        if options.learns and options.memory_limit:  # a power of two, so that a few megabytes seldom change the tree
            room = max(options.memory_limit - self.meter.memory, 1) / 3
            assembly.clause_bytes = min(assembly.clause_bytes, 1 << int(room * MEGABYTE).bit_length() - 1)
        self.search = assembly.search(self._improved, self.enumerating)
        self._steps = bounds.Steps()
        if options.trace:
            from csprun.engine.trace import Trace

            Trace(assembly.engine, assembly.network, self._opened(options.trace).write)
        if self.records:
            from csprun.engine.recorder import Recorder

            self.recorder = Recorder(assembly.engine)
        if assembly.host:
            assembly.host.state.surrenders = self.surrenders
            if self.meter.alone:
                gc.enable()
        result.load_time = self.meter.cpu

    def _improved(self, objective: int) -> None:
        assert self.assembly
        self._steps.add(bounds.Step(self.meter.cpu, self.assembly.pulse.work, objective))
        self.on_improvement(objective)

    def _opened(self, name: str) -> TextIO:
        self._files.close()
        try:
            if (
                name != "-"
                and self.path
                and os.path.exists(name)
                and any(
                    os.path.samefile(name, other)
                    for other in (self.path, *self.options.plugin)
                    if isinstance(other, str)
                )
            ):
                raise InputError("the trace would overwrite a file of the run", name)
            return sys.stderr if name == "-" else self._files.enter_context(open(name, "w", encoding="utf-8"))
        except OSError as error:
            raise InputError(error.strerror or str(error), name) from None

    def conclude(self) -> None:
        """The tree is exhausted, or a solution is all that was asked for."""
        assert self.assembly and self.network
        self.result.status = (
            "UNSAT" if not self.assembly.engine.solutions else "OPTIMUM" if self.network.objective else "SAT"
        )
        if self.network.assumed and (self.result.status != "SAT" or self.search.counts_all):
            from csprun.formats.flatzinc.bounding import may_hide_a_solution

            status, bound, network = self.result.status, self.assembly.engine.bound, self.network
            best = bound.sign * bound.best if status == "OPTIMUM" else None
            if x := may_hide_a_solution(
                network, best, set(network.own or network.variables) if status == "SAT" else ()
            ):
                claim = {"UNSAT": "no solution", "OPTIMUM": "no better solution", "SAT": "no other solution"}[status]
                why = f"the file leaves {x.name} unbounded, and csprun assumed {x.domain}"
                raise Stopped("LIMIT", f"{claim} within csprun's own bounds: {why}")

    def finish(self) -> Result:
        result, host = self.result, self.assembly and self.assembly.host
        self._measure()
        self._files.close()
        if self.network:
            result.instance_sha256, result.flatten_time = self.network.sha256, self.network.flatten_time
        with self.guarded():
            Run.interruptible = False
            if host and result.status != "ERROR":
                result.extra = host.columns(RESERVED)
            if self.search is not None and (values := self.search.solution()) is not None:
                self._keep(values)
        if host:
            result.execution = host.execution
            host.end()
        if plugins.in_use() and self.meter.alone:
            plugins.flush_files()
        return result

    def recording(self) -> Any:
        """Of a run that `records`, once it has ended. None if its search never began."""
        from csprun.rows.recording import Recording, Step

        if not (self.recorder and self.assembly):
            return None
        network, result, kept = self.assembly.network, self.result, self.recorder.kept()
        counts = f"{result.nodes:,} nodes, {result.failures:,} failures and {result.restarts:,} restarts"
        summary = f"{result.status} after {counts}"
        symbols = {x.index: network.symbols for x in network.variables if x.symbolic}
        kept["steps"] = list(map(Step._make, kept["steps"]))
        return Recording(result.config, summary, [x.name for x in network.variables], symbols, **kept)

    def _fail(self, error: CsprunError) -> None:
        self.result.error = error.at(self.path)
        self.result.status = "UNSUPPORTED" if isinstance(error, Unsupported) else "ERROR"
        self.result.message = str(error)
        if self.options.traceback and error.__cause__:
            print(traceback_of(error), end="", file=sys.stderr)

    def _measure(self) -> None:
        result, meter, spent = self.result, self.meter, self.meter.cpu
        result.load_time = round(spent if result.load_time is None else result.load_time, 6)
        result.search_time = round(max(spent - result.load_time, 0), 6)
        result.time = round(result.load_time + result.search_time, 6)
        result.wall_time, result.memory_mb = round(meter.wall, 6), round(meter.memory, 1)
        if result.status in SOLVED and result.time > (meter.time_limit or result.time):
            result.status = "TIMEOUT"
        elif result.status in SOLVED and result.memory_mb > (meter.memory_limit or result.memory_mb):
            result.status = "MEMOUT"
        if self.assembly:
            engine = self.assembly.engine
            result.nodes, result.backtracks, result.failures = (engine.nodes, engine.backtracks, engine.failures)
            result.restarts, result.solutions, result.checks = (engine.restarts, engine.solutions, self.assembly.checks)
            result.dual_graph, result.work = self.assembly.dual_graph, self.assembly.pulse.work
            result.clauses, result.clause_size = self.assembly.learnt
            if (
                engine.bound
                and result.status != "UNSAT"
                and (result.status == "OPTIMUM" or not self.assembly.network.assumed)
            ):
                best = engine.bound.sign * engine.bound.best
                result.proved_bound = best if result.status == "OPTIMUM" else engine.bound.proved
            result.conversion_time = self.assembly.conversion_time and round(self.assembly.conversion_time, 6)

    def fault_of(self, values: list[int]) -> str | None:
        """Nothing is reported that the independent checker has not accepted, nor that a plugin's constraint rejects."""
        assert self.network and self.assembly
        assignment = Assignment(self.assembly.in_file_order(values))
        objective, bound = self.network.objective, self.assembly.engine.bound
        fault = next(assignment.faults(self.network), None)
        if objective and not fault and assignment.objective(objective) != bound.sign * bound.best:
            fault = "its objective value is not the one that the search reported"
        if self.assembly.host:
            self.assembly.host.verify(values)
        return fault and f"the solution fails verification: {fault}"

    def _keep(self, values: list[int]) -> None:
        assert self.network and self.assembly
        result, objective = self.result, self.network.objective
        if fault := self.fault_of(values):
            result.status, result.message = "WRONG", fault
            return
        values = self.assembly.in_file_order(values)
        result.solution = self.network.named(values)
        if objective:
            result.objective, steps = Assignment(values).objective(objective), self._steps.listed()
            if not steps or steps[-1].objective != result.objective:  # a signal came in between
                steps.append(bounds.Step(result.time or 0, result.work, result.objective))
            result.bounds, result.time_to_best = bounds.written(steps), round(steps[-1].time, 6)
            if result.status in ("TIMEOUT", "LIMIT", "MEMOUT"):
                result.status, result.message = "FEASIBLE", result.message or f"stopped by {result.status}"
