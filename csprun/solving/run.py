"""One run, from a file or a network to its row."""

import gc
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from csprun import plugins
from csprun.config.presets import preset_of
from csprun.config.resolution import resolve, warn_of_unused_plugins
from csprun.config.settings import COUNTED_LIMITS, LIMITS, Options
from csprun.engine import stages
from csprun.engine.kernel.pulse import Pulse
from csprun.engine.lower.plan import Plan
from csprun.engine.shared import Shared
from csprun.engine.worker import Worker
from csprun.errors import InputError, warn
from csprun.formats import data_list, is_minizinc, is_model, load
from csprun.formats.building import Model
from csprun.model.network import Network
from csprun.plugins import inputs, setting_up
from csprun.presolve import Presolved
from csprun.results import bounds
from csprun.solving.answers import Answers
from csprun.solving.metering import Meter
from csprun.solving.observers import RunObserver
from csprun.solving.result import Result, blank_result, note_costs, note_plugins, status_of_failure
from csprun.solving.signals import interruptible
from csprun.solving.workers import OneWorker, Workers

if TYPE_CHECKING:
    from csprun.plugins.compiler.compiled import Compiled
    from csprun.solving.hinting import Hint


def solve(
    network: Network | Model,
    preset: str | None = None,
    *,
    proof: str | PathLike[str] | None = None,
    hint: "Hint | None" = None,
    **options: Any,
) -> Result:
    """Search the network. The options are the command line's flags, with underscores for dashes.

    Bad options raise InputError. Whatever happens after that is in the result's status and message.
    `proof` names a file, for the proof that there is no solution or no better one.
    `hint` has values to try first: by name, as in a result's `solution`, or in a file.
    """
    preset = preset_of({"preset": preset, **options})
    built, resolved, meter = in_process(network, preset, options)
    run = Run(resolved, preset, built.path, meter)
    run.hint = hint
    if proof is not None:
        run.prove_to(proof)
    return run.execute(lambda: built)


def in_process(given: Network | Model, preset: str, options: dict[str, object]) -> tuple[Network, Options, Meter]:
    network = given.network() if isinstance(given, Model) else given
    if not isinstance(network, Network):
        raise TypeError("solve takes a network: call csprun.load(path) or csprun.parse(text) first")
    resolved = resolve(preset, **options)
    warn_of_unused_plugins([resolved])
    return network, resolved, Meter(resolved.time_limit, resolved.memory_limit, alone=False, spent=network.load_time)


class Run:
    """The order of things: compile the plugins, load, presolve, lower, build, search, and fill in the row."""

    enumerating = False
    hint: "Hint | None" = None

    def __init__(
        self, options: Options, name: str, path: str, meter: Meter, observers: Iterable[RunObserver] = ()
    ) -> None:
        self.options = options
        self.path = path
        self.meter = meter
        meter.is_on_the_clock = options.cores > 1
        self.observers = list(observers)
        self.result = blank_result(options, name, path)
        self.network: Network | None = None  # once it is loaded
        self.answers: Answers | None = None  # once the workers are ready
        self.compiled: dict[type, Compiled] = {}
        self._set_ups: list[setting_up.SetUp] = []
        self._inputs: dict[str, str] = {}
        self._files = ExitStack()
        self.resources = ExitStack()  # what must be given back, however the run ends
        self.resources.push(self._files)
        self._steps = bounds.Steps()
        if options.trace:
            from csprun.solving.watching import Tracing

            self.observers.append(Tracing(options.trace, self._files))

    def prove_to(self, path: str | PathLike[str]) -> None:
        from csprun.solving.proving import Proof, SecondSearch

        proof = Proof(Path(path), self.options)
        self.observers.append(proof if self.options.cores == 1 else SecondSearch(proof, self._again_on_one_core))

    def _again_on_one_core(self, observer: RunObserver) -> Result:
        """With no limit, and from the best solution."""
        assert self.answers
        network, best = self.answers.network, self.answers.shared.best
        if best:
            network = network.with_hint(list(zip(network.variables, self.answers.mapping.restore(best.values))))
        unlimited: dict[str, Any] = dict.fromkeys([*LIMITS, *COUNTED_LIMITS, "gap"])
        options = replace(self.options, cores=1, **unlimited)
        again = Run(options, self.result.config, self.path, Meter(None, None, self.meter.alone), [observer])
        return again.execute(lambda: network)

    @property
    def worker(self) -> Worker | None:
        """If the run has one core."""
        return self.answers.workers.worker if self.answers and isinstance(self.answers.workers, OneWorker) else None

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
        with self.resources:
            with self.guarded():
                self.compile_plugins()
                with self.meter.enforcing():
                    self.network = source()
                    with self._noting_inputs():
                        self.explore(self.network)
            for observer in self.observers:
                observer.ended()
            return self.finish()

    @contextmanager
    def guarded(self) -> Iterator[None]:
        with status_of_failure(self.result, self.options, self.path), interruptible():
            yield

    def compile_plugins(self) -> None:
        """And set them up, at no cost to the run."""
        if users := self.options.users():
            with self.meter.paused():
                from csprun.plugins.compiler.compiled import compile_all

                self._set_ups = [setting_up.set_up(user) for user in dict.fromkeys(users) if setting_up.is_needed(user)]
                self.compiled = {} if self.options.interpret else compile_all(users)

    @contextmanager
    def _noting_inputs(self) -> Iterator[None]:
        with ExitStack() as block:
            if self.options.users():
                self._inputs = block.enter_context(inputs.noting())
            yield

    def explore(self, network: Network) -> None:
        self.prepare(network).workers.run()
        self.conclude()

    def prepare(self, network: Network) -> Answers:
        """Take the network through every stage before the search."""
        options = self.options
        if network.objective:
            self.result.sense = network.objective.sense
            if options.all:
                raise InputError("--all counts the solutions of a satisfaction problem, and this one has an objective")
        if network.restarts and options.is_built_in("var", "annotation") and options.restarts == "none":
            warn(f"the model's restart annotation is followed only under --restarts {network.restarts}")
        if self.hint is not None:
            from csprun.solving.hinting import hinted

            network = hinted(network, self.hint)
        pulse = Pulse(self.meter.check)
        proves = any(observer.proves for observer in self.observers)
        counts = options.all or (self.enumerating and not network.objective)
        if options.cores > 1 and (counts or any(observer.needs_one_core for observer in self.observers)):
            wanted = "listing the solutions" if counts else "following each step of a search"
            raise InputError(f"{wanted} needs one core, so it cannot go with --cores {options.cores}")
        with self.meter.ticking():  # one large constraint may take long
            presolved = stages.presolved(network, options, pulse, proves)
            plan = stages.lowered(presolved.network, options, pulse, proves)
            shared = Shared(plan.sign, self._improved)
            workers = self._workers(presolved, plan, shared)
        self.resources.callback(workers.close)
        self.answers = Answers(network, presolved.mapping, shared, workers, counts)
        self.result.load_time = self.meter.cpu
        return self.answers

    def _workers(self, presolved: Presolved, plan: Plan, shared: Shared) -> Workers:
        options = self.options
        if options.cores > 1:
            from csprun.solving.parallel.hub import Hub

            return Hub(plan, options, shared, self.compiled, self.meter)

        def attach(worker: Worker) -> None:
            for observer in self.observers:
                observer.attach(worker, presolved)

        one = OneWorker(plan, options, shared, self.compiled, self.meter, [attach], self.enumerating)
        if options.memory_limit:
            one.limit_clauses(options.memory_limit - self.meter.memory)
        return one

    def _improved(self, objective: int) -> None:
        assert self.answers
        self._steps.add(bounds.Step(self.meter.cpu, self.answers.workers.work, objective))
        for observer in self.observers:
            observer.improved(objective)

    def conclude(self) -> None:
        assert self.answers
        self.result.status = self.answers.final_status()

    def finish(self) -> Result:
        result = self.result
        if self.answers:
            self.answers.workers.stop()
        note_costs(result, self.meter)
        with status_of_failure(result, self.options, self.path):
            self._files.close()
        if self.network:
            result.instance_sha256 = self.network.sha256
            result.flatten_time = self.network.flatten_time
        if self.answers:
            self.answers.note_bound(result)
            with status_of_failure(result, self.options, self.path):
                self.answers.workers.note(result)
                self.answers.note_solution(result, self._steps.listed())
            if self.options.users():
                note_plugins(result, self.options, self._set_ups, self._inputs)
        if plugins.in_use() and self.meter.alone:
            plugins.flush_files()
        for observer in self.observers if self.network else ():
            observer.finish(result)
        return result
