"""Runs a plugin's `set_up_worker` once in a process. The processes that are forked from it inherit the result."""

import time
from typing import Any, NamedTuple

from csprun.plugins import inputs, neighbours


class SetUp(NamedTuple):
    resources: Any
    seconds: float
    files: dict[str, str]


_done: dict[object, SetUp] = {}


def is_needed(user: type) -> bool:
    return any("set_up_worker" in vars(base) and not base.__module__.startswith("csprun.") for base in user.__mro__)


def set_up(user: Any) -> SetUp:
    """Each process executes a plugin's file for itself, so a class of a file is known by that file's text."""
    file = inputs.file_of(user)
    key = (file, neighbours.executed[file], user.__qualname__) if file in neighbours.executed else user
    if key not in _done or any(inputs.digest(path) != digest for path, digest in _done[key].files.items()):
        started = time.process_time()
        with inputs.noting() as files:
            resources = user.set_up_worker()
        _done[key] = SetUp(resources, time.process_time() - started, files)
    inputs.note(_done[key].files)
    return _done[key]


def resources(user: type) -> Any:
    return set_up(user).resources
