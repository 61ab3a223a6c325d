"""Finds the line of a plugin that is at fault: for an exception, or for a method that will never be called."""

import inspect
import os
import sys
from collections.abc import Iterator, Sequence

from csprun.errors import PluginError, nearest
from csprun.plugins import api, neighbours, reach


def blame(error: BaseException, files: Sequence[object] = ()) -> PluginError | None:
    """The error as a fault at its deepest line of a user's heuristic, if it passed through one."""
    place, frame = None, error.__traceback__
    while frame:
        file, owner = frame.tb_frame.f_code.co_filename, frame.tb_frame.f_locals.get("self")
        if file in files or file in neighbours.executed or (file != api.__file__ and isinstance(owner, api.Heuristic)):
            place = file, frame.tb_lineno
        frame = frame.tb_next
    if place is None:
        return None
    fault = PluginError(f"{type(error).__name__}: {error}", *place)
    fault.__cause__ = error
    return fault


def traceback_of(fault: BaseException) -> str:
    """From the user's first frame on."""
    import traceback

    shown = traceback.TracebackException.from_exception(fault.__cause__ or fault)
    ours = os.path.dirname(os.path.dirname(__file__)) + os.sep, "csprun/"
    first = next(
        (
            k
            for k, frame in enumerate(shown.stack)
            if not frame.filename.startswith(ours) and "contextlib" not in frame.filename
        ),
        0,
    )
    del shown.stack[:first]
    return "".join(shown.format())


def misspelt_methods(user: type[api.Heuristic]) -> Iterator[str]:
    """A warning for each public method that resembles one of csprun's, and that no other method uses."""
    ours = [base for base in user.__mro__ if base.__module__ == api.__name__]
    valid = [name for base in ours for name, item in vars(base).items() if inspect.isfunction(item) and name[0] != "_"]
    members = [item for base in user.__mro__[::-1] if base not in ours for item in vars(base).items()]
    methods = {name: item for name, item in members if inspect.isfunction(item)}
    beside = [each for each in vars(sys.modules.get(user.__module__, api)).values() if isinstance(each, type)]
    members += [item for each in beside for item in vars(each).items()]  # a shared base may serve only some of them
    used = {name for _, item in members if inspect.isfunction(item) for name in reach.names_in(item.__code__)}
    for name, method in methods.items():
        if name[0] != "_" and name not in (*valid, *used) and (meant := nearest(name.removeprefix("on_"), valid, 0.6)):
            yield str(PluginError.about(method, f"is never called; did you mean {meant[0]!r}?"))
