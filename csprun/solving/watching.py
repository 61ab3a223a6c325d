"""The two observers that follow each step of a search: its trace, and the recording for a picture."""

import sys
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

from csprun.engine.worker import Worker
from csprun.presolve import Presolved
from csprun.solving.observers import RunObserver
from csprun.solving.result import Result

if TYPE_CHECKING:
    from csprun.engine.observers.recorder import Recorder
    from csprun.results.recording import Recording


class Tracing(RunObserver):
    """It writes to the file of that name, which `files` closes, or for `-` to standard error."""

    def __init__(self, name: str, files: ExitStack) -> None:
        self._name = name
        self._files = files

    def attach(self, worker: Worker, presolved: Presolved) -> None:
        from csprun.engine.observers.trace import Trace
        from csprun.outputs import kinds
        from csprun.outputs.writing import writing

        if self._name == "-":
            worker.engines.watch(lambda engine: Trace(engine, presolved.network, sys.stderr.write))
            return
        file = self._files.enter_context(writing(Path(self._name), kinds.TRACE))

        def write(line: str) -> None:
            try:
                file.write(line.encode())
            except OSError as error:
                self._files.__exit__(type(error), error, None)  # which discards the draft, and names the file
                raise

        worker.engines.watch(lambda engine: Trace(engine, presolved.network, write))


class Recorded(RunObserver):
    """Once the run has finished, it has the `recording`, unless the search never began."""

    def __init__(self) -> None:
        self.recording: Recording | None = None
        self._recorder: Recorder | None = None

    def attach(self, worker: Worker, presolved: Presolved) -> None:
        from csprun.engine.observers.recorder import Recorder

        self._recorder = Recorder(worker.engine)
        self._network = presolved.network

    def finish(self, result: Result) -> None:
        if self._recorder is None or result.nodes is None:
            return
        from csprun.results.recording import Recording, Step

        kept, variables = self._recorder.kept(), self._network.variables
        self._recorder = None  # the engine's memory is free for what follows
        counts = f"{result.nodes:,} nodes, {result.failures:,} failures and {result.restarts:,} restarts"
        outcome = f"{result.status} after {counts}"
        symbols = {x.index: self._network.symbols for x in variables if x.symbolic}
        kept["steps"] = list(map(Step._make, kept["steps"]))
        self.recording = Recording(result.config, outcome, [x.name for x in variables], symbols, **kept)
