"""The two ways of watching a search: its trace, and the recording for a picture."""

import os
import sys
from collections.abc import Sequence
from contextlib import ExitStack
from typing import TYPE_CHECKING

from csprun.engine.assemble import Assembly
from csprun.errors import InputError
from csprun.solving.result import Result

if TYPE_CHECKING:
    from csprun.engine.recorder import Recorder
    from csprun.rows.recording import Recording


def trace(assembly: Assembly, name: str, inputs: Sequence[object], files: ExitStack) -> None:
    from csprun.engine.trace import Trace

    try:
        if name != "-" and os.path.exists(name):
            for other in inputs:
                if other and isinstance(other, str) and os.path.samefile(name, other):
                    raise InputError("the trace would overwrite a file of the run", name)
        stream = sys.stderr if name == "-" else files.enter_context(open(name, "w", encoding="utf-8"))  # noqa: SIM115
    except OSError as error:
        raise InputError(error.strerror or str(error), name) from None
    Trace(assembly.engine, assembly.network, stream.write)


def recording_of(recorder: "Recorder", assembly: Assembly, result: Result) -> "Recording":
    from csprun.rows.recording import Recording, Step

    network, kept = assembly.network, recorder.kept()
    counts = f"{result.nodes:,} nodes, {result.failures:,} failures and {result.restarts:,} restarts"
    symbols = {x.index: network.symbols for x in network.variables if x.symbolic}
    kept["steps"] = list(map(Step._make, kept["steps"]))
    return Recording(
        result.config, f"{result.status} after {counts}", [x.name for x in network.variables], symbols, **kept
    )
