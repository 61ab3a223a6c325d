"""One run, from a file or a network to its row."""

import gc
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from csprun import plugins
from csprun.config.presets import preset_of
from csprun.config.resolution import resolve, warn_of_unused_plugins
from csprun.config.settings import Options
from csprun.engine.assemble import Assembly
from csprun.engine.strategies.portfolio import Portfolio
from csprun.errors import InputError, WeightsWanted, warn
from csprun.formats import data_list, is_minizinc, is_model, load
from csprun.formats.building import Model
from csprun.model.network import Network
from csprun.plugins import inputs, setting_up
from csprun.results import bounds
from csprun.results.row import RESERVED
from csprun.solving import answers, watching
from csprun.solving.metering import MEGABYTE, Meter
from csprun.solving.result import Result, blank_result, note_costs, note_counters, note_plugins, status_of_failure
from csprun.solving.signals import interruptible

if TYPE_CHECKING:
    from csprun.engine.recorder import Recorder
    from csprun.plugins.compiler.compiled import Compiled
    from csprun.results.recording import Recording
    from csprun.solving.proving import Proof


def solve(
    network: Network | Model, preset: str | None = None, *, proof: str | PathLike[str] | None = None, **options: Any
) -> Result:
    """Search the network. The options are the command line's flags, with underscores for dashes.

    Bad options raise InputError. Whatever happens after that is in the result's status and message.
    `proof` names a file, for the proof that there is no solution or no better one.
    """
    preset = preset_of({"preset": preset, **options})
    built, resolved, meter = in_process(network, preset, options)
    run = Run(resolved, preset, built.path, meter)
    if proof is not None:
        run.prove_to(proof)
    return run.execute(lambda: built)


def in_process(given: Network | Model, preset: str, options: dict[str, Any]) -> tuple[Network, Options, Meter]:
    network = given.network() if isinstance(given, Model) else given
    if not isinstance(network, Network):
        raise TypeError("solve takes a network: call csprun.load(path) or csprun.parse(text) first")
    resolved = resolve(preset, **options)
    warn_of_unused_plugins([resolved])
    return network, resolved, Meter(resolved.time_limit, resolved.memory_limit, alone=False, spent=network.load_time)


class Run:
    """The order of things: compile the plugins, load, assemble, search, and fill in the row."""

    enumerating = False
    records = False
    observe: Callable[[Assembly], object] | None = None

    def __init__(
        self, options: Options, name: str, path: str, meter: Meter, on_improvement: Callable[[int], None] | None = None
    ) -> None:
        self.options, self.path, self.meter = options, path, meter
        self.on_improvement, self.result = on_improvement or (lambda _: None), blank_result(options, name, path)
        self.on_ending: Callable[[], object] = lambda: None  # once the search is over, and before its answer is checked
        self.network: Network | None = None
        self.assembly: Assembly | None = None
        self.portfolio: Portfolio | None = None
        self.recorder: Recorder | None = None
        self.proof: Proof | None = None
        self.compiled: dict[type, Compiled] = {}
        self.surrenders: Counter[Any] | None = None  # set it to count where compiled plugins give up
        self._set_ups: list[setting_up.SetUp] = []
        self._inputs: dict[str, str] = {}
        self._files, self._steps = ExitStack(), bounds.Steps()

    def prove_to(self, path: str | PathLike[str]) -> None:
        from csprun.solving.proving import Proof

        self.proof = Proof(Path(path), self.options)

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
        with self._files:
            with self.guarded():
                self.compile_plugins()
                with self.meter.enforcing():
                    self.network = source()
                    with self._noting_inputs():
                        self.explore(self.network)
            self.on_ending()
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
        try:
            self.assemble(network, frugal=True).run()
        except WeightsWanted:
            self.assemble(network, frugal=False).run()
        self.conclude()

    def assemble(self, network: Network, frugal: bool) -> Portfolio:
        options = self.options
        if network.objective:
            self.result.sense = network.objective.sense
            if options.all:
                raise InputError("--all counts the solutions of a satisfaction problem, and this one has an objective")
        if network.restarts and options.is_built_in("var", "annotation") and options.restarts == "none":
            warn(f"the model's restart annotation is followed only under --restarts {network.restarts}")
        check, proves = self.meter.check, bool(self.proof)
        with self.meter.ticking():  # one large constraint may take long to translate
            assembly = Assembly(network, options, check, self.compiled, frugal, self.enumerating, proves, self.observe)
        self.assembly, self.portfolio, self._steps = assembly, assembly.portfolio(self._improved), bounds.Steps()
        if options.learns and options.memory_limit:  # a power of two, so that a few megabytes seldom change the tree
            room, learning = max(options.memory_limit - self.meter.memory, 1) / 3, assembly.components.learning
            learning.most_bytes = min(learning.most_bytes, 1 << int(room * MEGABYTE).bit_length() - 1)
        if options.trace:
            self._files.close()
            watching.trace(assembly, options.trace, self._files)
        if self.proof:
            self.proof.log(assembly)
        if self.records:
            from csprun.engine.recorder import Recorder

            self.recorder = Recorder(assembly.engine)
        if assembly.host:
            assembly.host.state.surrenders = self.surrenders
            if self.meter.alone:
                gc.enable()
        self.result.load_time = self.meter.cpu
        return self.portfolio

    def _improved(self, objective: int) -> None:
        assert self.assembly
        self._steps.add(bounds.Step(self.meter.cpu, self.assembly.pulse.work, objective))
        self.on_improvement(objective)

    def conclude(self) -> None:
        assert self.assembly
        self.result.status = answers.final_status(self.assembly)

    def finish(self) -> Result:
        result, host = self.result, self.assembly.host if self.assembly else None
        note_costs(result, self.meter)
        with status_of_failure(result, self.options, self.path):
            self._files.close()
        if self.network:
            result.instance_sha256, result.flatten_time = self.network.sha256, self.network.flatten_time
        if self.network and self.assembly and self.portfolio:
            note_counters(result, self.assembly, self.portfolio)
            with status_of_failure(result, self.options, self.path):
                if host and result.status != "ERROR":
                    result.extra = host.columns(RESERVED)
                answers.note_solution(result, self.network, self.assembly, self._steps.listed())
        if host:
            result.execution = host.execution
            note_plugins(result, self.options, self._set_ups, self._inputs)
            host.end()
        if plugins.in_use() and self.meter.alone:
            plugins.flush_files()
        if self.proof and self.network:
            self.proof.write(result, self.network)
        return result

    def recording(self) -> "Recording | None":
        """Of a run that `records`, once it has ended. None if its search never began."""
        return (
            watching.recording_of(self.recorder, self.assembly, self.result)
            if self.recorder and self.assembly
            else None
        )
