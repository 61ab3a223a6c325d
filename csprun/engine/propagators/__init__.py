"""Filtering algorithms, one constraint a file. Each is loaded when an instance first needs it."""

import re
from importlib import import_module
from typing import Any


def __getattr__(name: str) -> Any:
    """`propagators.CompactTable` is the class of that name in compact_table.py."""
    if not name[0].isupper():
        raise AttributeError(name)
    module = re.sub(r"(?<=.)([A-Z])", r"_\1", name).lower()
    globals()[name] = getattr(import_module(f"{__name__}.{module}"), name)
    return globals()[name]
