"""The row of one run, and how it is filled in."""

import json
import os
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from csprun import plugins
from csprun.base.machine import processor
from csprun.base.text import instance_name
from csprun.config.records import folder_of_plugins, recorded
from csprun.config.settings import Options
from csprun.errors import CsprunError, InputError, Stopped, Unsupported
from csprun.plugins.faults import traceback_of
from csprun.plugins.setting_up import SetUp
from csprun.results.row import PLUGIN_FILES, SET_UP_TIME, SOLVED, Row
from csprun.solving.metering import Meter


@dataclass
class Result(Row):
    """A row, and the solution (the best, when optimising) as a map from variable name to value."""

    solution: dict[str, int | str] | None = field(default=None, repr=False)
    error: CsprunError | None = field(default=None, repr=False)
    proof: str | None = field(default=None, repr=False, kw_only=True)  # the conclusion of one that has been written


def blank_result(options: Options, name: str, path: str) -> Result:
    return Result(
        instance=instance_name(os.path.basename(path)),
        family=os.path.basename(os.path.dirname(os.path.abspath(path))) if path else "",
        config=name,
        seed=options.seed,
        time_limit=options.time_limit,
        options=json.dumps(recorded(options)),
        host=os.uname().nodename,
        processor=processor(),
        cores=options.cores,
    )


@contextmanager
def status_of_failure(result: Result, options: Options, path: str) -> Iterator[None]:
    """Turns what stops a run into its status."""

    def fail(error: CsprunError) -> None:
        result.error, result.status = error.at(path), "UNSUPPORTED" if isinstance(error, Unsupported) else "ERROR"
        result.message = str(error)
        if options.traceback and error.__cause__:
            print(traceback_of(error), end="", file=sys.stderr)

    try:
        yield
    except Stopped as stop:
        result.status, result.message = stop.status, stop.message
    except MemoryError:
        result.status = "MEMOUT"
    except RecursionError as error:
        fail(plugins.blame(error, options.plugin) or InputError("an expression is nested too deeply"))
    except (KeyboardInterrupt, GeneratorExit):
        raise
    except BaseException as error:
        fault = None if isinstance(error, CsprunError) and error.line else plugins.blame(error, options.plugin)
        if not fault and not isinstance(error, CsprunError):
            raise
        fail(fault or error)  # type: ignore[arg-type]


def note_costs(result: Result, meter: Meter) -> None:
    """A run that ends past a limit is not solved."""
    spent = meter.cpu
    result.load_time = round(spent if result.load_time is None else result.load_time, 6)
    result.search_time = round(max(spent - result.load_time, 0), 6)
    result.time = round(result.load_time + result.search_time, 6)
    result.wall_time, result.memory_mb = round(meter.wall, 6), round(meter.memory, 1)
    elapsed = result.wall_time if meter.is_on_the_clock else result.time
    if result.status in SOLVED and elapsed > (meter.time_limit or elapsed):
        result.status = "TIMEOUT"
    elif result.status in SOLVED and result.memory_mb > (meter.memory_limit or result.memory_mb):
        result.status = "MEMOUT"


def note_plugins(result: Result, options: Options, set_ups: Sequence[SetUp], files: Mapping[str, str]) -> None:
    """Each of these columns is added only by a run that has a cell for it."""
    if set_ups:
        result.extra[SET_UP_TIME] = round(sum(each.seconds for each in set_ups), 6)
    if files:
        home = folder_of_plugins(options)
        result.extra[PLUGIN_FILES] = json.dumps({os.path.relpath(path, home): files[path] for path in sorted(files)})
