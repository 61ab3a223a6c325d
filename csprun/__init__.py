"""Compare constraint-satisfaction search heuristics: `load` an instance and `solve` it, or run a `batch` of them."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from csprun.errors import CsprunError, CsprunWarning, InputError, NoVerdict, Unsupported
from csprun.version import VERSION as __version__

if TYPE_CHECKING:
    from csprun.api import ablate, batch, compare, features, plot, table, tune
    from csprun.formats import load, parse
    from csprun.formats.building import Model
    from csprun.model.network import Network
    from csprun.plugins import (
        Branching,
        Neighbourhood,
        Propagator,
        RestartPolicy,
        Strategy,
        ValueOrder,
        VariableOrder,
        Weighting,
    )
    from csprun.solving.enumeration import solutions
    from csprun.solving.environment import Environment
    from csprun.solving.imitation import record
    from csprun.solving.result import Result
    from csprun.solving.run import solve
    from csprun.verifying import Verification, verify

__all__ = [
    "Branching",
    "CsprunError",
    "CsprunWarning",
    "Environment",
    "InputError",
    "Model",
    "Neighbourhood",
    "Network",
    "NoVerdict",
    "Propagator",
    "RestartPolicy",
    "Result",
    "Strategy",
    "Unsupported",
    "ValueOrder",
    "VariableOrder",
    "Verification",
    "Weighting",
    "__version__",
    "ablate",
    "batch",
    "compare",
    "features",
    "load",
    "parse",
    "plot",
    "record",
    "solutions",
    "solve",
    "table",
    "tune",
    "verify",
]

# Imported at first use, so that each command pays only for what it needs.
_HOMES = {
    **dict.fromkeys(["load", "parse"], "formats"),
    **dict.fromkeys(["Verification", "verify"], "verifying"),
    **{"Environment": "solving.environment", "record": "solving.imitation"},
    **dict.fromkeys(["batch", "compare", "tune", "ablate", "features", "table", "plot"], "api"),
    **{"Model": "formats.building", "Network": "model.network"},
    **{"Result": "solving.result", "solve": "solving.run", "solutions": "solving.enumeration"},
    **dict.fromkeys(
        [
            "Branching",
            "Neighbourhood",
            "Propagator",
            "RestartPolicy",
            "Strategy",
            "ValueOrder",
            "VariableOrder",
            "Weighting",
        ],
        "plugins",
    ),
}


def __getattr__(name: str) -> Any:
    if name == "api":
        return import_module("csprun.api")
    if name not in _HOMES:
        raise AttributeError(f"module 'csprun' has no attribute {name!r}")
    return getattr(import_module(f"csprun.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
