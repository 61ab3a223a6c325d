"""Each kind of constraint has a module here, whose name is that of its class: `AllDifferent` has all_different.py.

The module has `post(lowering, constraint)`, which adds the constraint's propagators in one group or in several.
It may also have `narrow(lowering, constraint)`, which is called before any constraint is posted. That restricts the
initial domains, and returns True if nothing is then left of the constraint. A module is imported when it is needed.
"""

from collections.abc import Callable
from functools import cache
from importlib import import_module
from types import ModuleType
from typing import Any

from csprun.base.text import module_name
from csprun.engine.lower.lowering import Lowering
from csprun.model.constraints import Constraint

Step = Callable[[Lowering, Any], bool | None]


@cache
def _module_of(kind: type) -> ModuleType:
    name = module_name(kind.__name__)
    return import_module(f"{__name__}.{name}")


def posting_of(kind: type) -> Step:
    step: Step = _module_of(kind).post
    return step


def narrowing_of(kind: type) -> Step | None:
    return getattr(_module_of(kind), "narrow", None)


def post(lowering: Lowering, constraint: Constraint) -> None:
    posting_of(type(constraint))(lowering, constraint)
