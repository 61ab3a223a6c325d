"""Imports a part of the engine only once a run uses it."""

from importlib import import_module
from typing import Any


def find(path: str) -> Any:
    """A class, by its module below `csprun.engine` and its name."""
    module, _, name = path.rpartition(".")
    return getattr(import_module(f"csprun.engine.{module}"), name)
