"""The two ways of watching a search: its trace, and the recording for a picture."""

import sys
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

from csprun.engine.assemble import Assembly
from csprun.solving.result import Result

if TYPE_CHECKING:
    from csprun.engine.recorder import Recorder
    from csprun.results.recording import Recording


def trace(assembly: Assembly, name: str, files: ExitStack) -> None:
    from csprun.engine.trace import Trace
    from csprun.outputs import kinds
    from csprun.outputs.writing import writing

    if name == "-":
        Trace(assembly.engine, assembly.network, sys.stderr.write)
        return
    file = files.enter_context(writing(Path(name), kinds.TRACE))

    def write(line: str) -> None:
        try:
            file.write(line.encode())
        except OSError as error:
            files.__exit__(type(error), error, None)  # which discards the draft, and names the file
            raise

    Trace(assembly.engine, assembly.network, write)


def recording_of(recorder: "Recorder", assembly: Assembly, result: Result) -> "Recording":
    from csprun.results.recording import Recording, Step

    network, kept = assembly.network, recorder.kept()
    counts = f"{result.nodes:,} nodes, {result.failures:,} failures and {result.restarts:,} restarts"
    symbols = {x.index: network.symbols for x in network.variables if x.symbolic}
    kept["steps"] = list(map(Step._make, kept["steps"]))
    return Recording(
        result.config, f"{result.status} after {counts}", [x.name for x in network.variables], symbols, **kept
    )
