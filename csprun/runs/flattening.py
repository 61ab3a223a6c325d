"""Flattens a job's MiniZinc model under limits of its own, unless another job has done so or has failed to."""

import json
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from csprun.base.cache import locked
from csprun.errors import CsprunError
from csprun.formats.minizinc import flattening
from csprun.formats.minizinc.flattening import Flat
from csprun.results.row import Row
from csprun.runs.jobs import Job
from csprun.runs.peers import solvers
from csprun.runs.processes.supervision import Limits, apart


def flattened(job: Job, solver: Sequence[str], lifeline: int) -> Flat | Row:
    """A row, if the run cannot take place."""
    configuration, model, data = job.configuration, Path(job.instance.path), job.instance.data
    seconds = configuration.flatten_limit or configuration.options.time_limit
    limits = Limits(seconds, seconds and 3 * seconds + 3, configuration.options.memory_limit, 0)

    def attempt() -> Flat | Row:
        try:
            return flattening.flatten_to(place, model, data, solver)
        except CsprunError as error:
            return Row(message=str(error))
        except MemoryError:
            return Row(status="MEMOUT", message="MiniZinc ran out of memory")

    try:
        place = flattening.place_of(model, data, solver)
    except CsprunError as error:
        return Row(message=str(error))
    failure = place.with_suffix(f".{limits.cpu}-{limits.megabytes}.failed")
    with locked(place):
        if found := flattening.kept(place):
            return found
        with suppress(OSError, ValueError):
            return Row(**json.loads(failure.read_text()))
        made: Flat | Row | None
        made, ending = apart(attempt, limits, lifeline)
        if made is not None and not (ending.exceeded and isinstance(made, Row)):
            return made
        solvers.explain(row := Row(flatten_time=round(ending.cpu, 3)), ending, "MiniZinc", "")
        row.message = f"while flattening, {row.message}"
        if ending.exceeded in ("cpu", "memory"):
            failure.write_text(json.dumps({name: getattr(row, name) for name in ("status", "message", "flatten_time")}))
        return row
