"""Picks the build of a vector kernel that suits the processor."""

import os
from importlib import import_module
from types import ModuleType

from cython.cimports.csprun.engine.kernel.vectors import has_avx2

KERNELS = (".lanes", ".ternary_table", ".survivors")  # the modules that setup.py compiles twice


def uses_avx2() -> bool:
    """CSPRUN_PORTABLE=1 asks for the portable kernels on any processor."""
    return has_avx2() and os.environ.get("CSPRUN_PORTABLE") != "1"


def best_build(module: str) -> ModuleType:
    return import_module(f"{module}_avx2" if uses_avx2() and module.endswith(KERNELS) else module)
