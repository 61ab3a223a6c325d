"""Finds users' heuristics, in files and in installed packages."""

import gc
import io
import os
import sys
import types
from contextlib import suppress
from functools import cache
from itertools import count
from pathlib import Path

from csprun.errors import InputError, PluginError
from csprun.plugins import inputs
from csprun.plugins.api import Heuristic, needs, options_of
from csprun.plugins.faults import blame, misspelt_methods
from csprun.plugins.neighbours import executed, make_importable, modules_beside, source_of

ENTRY_POINTS = "csprun.plugins"
Source = str | type[Heuristic]  # a file, or a class that is given as it is
_loaded: dict[object, tuple[list[type[Heuristic]], dict[str, str]]] = {}  # each with the files that it read
_numbers = count(1)


def flush_files() -> None:
    """Save what a heuristic has logged. A run's process ends without closing the files that are left open."""
    for item in gc.get_objects():
        if isinstance(item, io.TextIOWrapper | io.BufferedWriter):
            with suppress(OSError, ValueError):
                item.flush()


def defined_by(source: Source) -> list[type[Heuristic]]:
    if isinstance(source, str):
        return from_file(source)
    if not options_of(source):
        slips = "".join(f". {slip}" for slip in misspelt_methods(source))
        raise InputError(f"the class {source.__name__} is no {needs()}{slips}")
    return [source]


def from_file(path: str) -> list[type[Heuristic]]:
    """Each process executes the file for itself, since a forked one does not keep its parent's open files."""
    beside = modules_beside(path)
    make_importable(path, beside)
    key = path, (source := source_of(Path(path))), os.getpid(), *beside.values()
    if key not in _loaded or any(inputs.digest(file) != digest for file, digest in _loaded[key][1].items()):
        with inputs.noting() as files:
            classes = _from_source(path, source)
        _loaded[key] = classes, files
    inputs.note(_loaded[key][1])
    return _loaded[key][0]


def _from_source(path: str, source: str) -> list[type[Heuristic]]:
    module = types.ModuleType(f"csprun_plugin_{next(_numbers)}")
    module.__file__, sys.modules[module.__name__] = path, module
    executed[path] = source
    try:
        exec(compile(source, path, "exec", dont_inherit=True), vars(module))
    except SyntaxError as error:
        raise PluginError(f"SyntaxError: {error.msg}", error.filename or path, error.lineno) from None
    except (Exception, SystemExit) as error:
        raise blame(error, [path]) or PluginError(str(error), path) from None
    classes = [item for item in vars(module).values() if isinstance(item, type) and issubclass(item, Heuristic)]
    if not any(map(options_of, classes)):
        slips = "".join(f". {slip}" for item in classes for slip in misspelt_methods(item))
        raise InputError(f"it defines no {needs()}{slips}", path)
    return list(filter(options_of, classes))


@cache
def installed() -> list[type[Heuristic]]:
    """From the entry points of installed packages, each a class or a module of them."""
    from importlib.metadata import entry_points

    found: list[type[Heuristic]] = []
    for point in entry_points(group=ENTRY_POINTS):
        try:
            loaded = point.load()
        except Exception as error:
            raise PluginError(f"the entry point {point.value} cannot be loaded: {error!r}") from None
        found += filter(options_of, vars(loaded).values() if isinstance(loaded, types.ModuleType) else [loaded])
    return found
