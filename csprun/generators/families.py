"""Names each family once, with its parameters, and writes a family's instances."""

import math
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from csprun.errors import InputError, unknown
from csprun.formats.xcsp3.writer import write_xcsp3
from csprun.generators import optimisation, puzzles, quasigroups, random_models
from csprun.generators.stream import Stream
from csprun.model.network import Network

MOST_FAILED_DRAWS = 1000  # in a row, when only satisfiable instances are kept


class Parameter(NamedTuple):
    kind: type
    meaning: str
    low: float = 0
    high: float | None = None
    default: Any = None  # None: it must be given


class Family(NamedTuple):
    build: Callable[..., Network]
    random: bool
    parameters: Mapping[str, Parameter]


def _share(meaning: str, default: float | None = None) -> Parameter:
    return Parameter(float, meaning, 0, 1, default)


_VARIABLES = Parameter(int, "How many variables.", 2)
_VALUES = Parameter(int, "How many values each has.", 1)
_TIGHTNESS = _share("The share of a constraint's tuples that it forbids.")
_MODEL_B = {
    "variables": _VARIABLES,
    "values": _VALUES,
    "density": _share("The share of pairs that are constrained."),
    "tightness": _TIGHTNESS,
}
_SQUARE = {"order": Parameter(int, "The side of the square.", 1), "holes": Parameter(int, "How many cells are empty.")}
_COLOURS = Parameter(int, "How many colours.", 1)

FAMILIES = {
    "model-b": Family(random_models.model_b, True, _MODEL_B),
    "model-rb": Family(
        random_models.model_rb,
        True,
        {
            "variables": _VARIABLES,
            "arity": Parameter(int, "The variables of each constraint.", 2, None, 2),
            "alpha": Parameter(float, "Each variable has n^alpha values.", 0, 4, 0.8),
            "r": Parameter(float, "There are r·n·ln n constraints.", 0, 1e6, round(0.8 / math.log(4 / 3), 6)),
            "tightness": _TIGHTNESS._replace(default=0.25),
            "forced": Parameter(bool, "Hide a solution that no constraint forbids.", default=False),
        },
    ),
    "geometric": Family(
        random_models.geometric,
        True,
        {
            "variables": _VARIABLES,
            "values": _VALUES,
            "distance": Parameter(float, "Up to which two points are constrained.", 0, 2),
            "tightness": _TIGHTNESS,
        },
    ),
    "composed": Family(
        random_models.composed,
        True,
        {
            **_MODEL_B,
            "satellites": Parameter(int, "How many satellites.", 0, None, 1),
            **{
                f"satellite_{name}": parameter._replace(meaning=f"A satellite's {name}.")
                for name, parameter in _MODEL_B.items()
            },
            "link_density": _share("The share of pairs between the centre and a satellite that are constrained."),
            "link_tightness": _share("The tightness of those links."),
        },
    ),
    "qwh": Family(
        quasigroups.with_holes,
        True,
        {**_SQUARE, "balanced": Parameter(bool, "Spread the holes evenly over rows and columns.", default=False)},
    ),
    "qcp": Family(quasigroups.completion, True, _SQUARE),
    "job-shop": Family(
        optimisation.job_shop,
        True,
        {"jobs": Parameter(int, "How many jobs.", 2), "machines": Parameter(int, "How many machines.", 1)},
    ),
    "knapsack": Family(
        optimisation.knapsack,
        True,
        {
            "items": Parameter(int, "How many items.", 1),
            "dimensions": Parameter(int, "How many weights each has.", 1),
            "capacity": _share("The share of the total weight that fits.", 0.5),
        },
    ),
    "langford": Family(
        puzzles.langford,
        False,
        {"copies": Parameter(int, "Of each number.", 2, None, 2), "numbers": Parameter(int, "How many numbers.", 1)},
    ),
    "queens": Family(puzzles.queens, False, {"size": Parameter(int, "The side of the board.", 1)}),
    "dubois": Family(puzzles.dubois, False, {"degree": Parameter(int, "There are 3n variables.", 3)}),
    "mycielski": Family(
        puzzles.mycielski, False, {"order": Parameter(int, "The N of mycielN.", 1), "colours": _COLOURS}
    ),
    "colouring": Family(
        puzzles.colouring, False, {"graph": Parameter(Path, "A DIMACS .col file."), "colours": _COLOURS}
    ),
}


def _stem(name: str, arguments: Mapping[str, object]) -> str:
    words = [
        key if value is True else value.stem if isinstance(value, Path) else f"{value:.12g}"
        for key in FAMILIES[name].parameters
        if (value := arguments[key]) is not False
    ]
    return "-".join([name, *words])


def instances(
    name: str, arguments: Mapping[str, Any], seed: int = 0, count: int = 1, satisfiable: bool = False
) -> Iterator[tuple[str, str]]:
    """File names and texts. A random instance depends only on its name, which ends in its seed; seeds count up."""
    family, stem = FAMILIES[name], _stem(name, arguments)
    if not family.random:
        yield f"{stem}.xml", write_xcsp3(family.build(**arguments))
        return
    failed = 0
    while count:
        network = family.build(Stream(f"{stem}-{seed}"), **arguments)
        if not satisfiable or _has_solution(network):
            yield f"{stem}-{seed}.xml", write_xcsp3(network)
            count, failed = count - 1, 0
        elif (failed := failed + 1) == MOST_FAILED_DRAWS:
            raise InputError(
                f"{failed} instances in a row were unsatisfiable; tightness is the share of tuples *forbidden*"
            )
        seed += 1


def _has_solution(network: Network) -> bool:
    from csprun.solving.run import solve

    return solve(network).status == "SAT"


def arguments_for(name: str, given: Mapping[str, Any]) -> dict[str, Any]:
    """Checked, and with the family's defaults."""
    if name not in FAMILIES:
        raise unknown("family", name, FAMILIES)
    parameters, arguments = FAMILIES[name].parameters, dict[str, Any]()
    for key in given.keys() - parameters.keys():
        raise unknown(f"parameter of {name}", key, parameters)
    for key, parameter in parameters.items():
        value = given.get(key, False if parameter.kind is bool else parameter.default)
        if value is None:
            raise InputError(f"{name} needs {key}")
        if parameter.kind in (int, float):
            high = math.inf if parameter.high is None else parameter.high
            if type(value) not in (int, parameter.kind) or not (parameter.low or 0) <= value <= high:
                raise InputError(f"{key} must be a number from {parameter.low or 0:g} to {high:g}, not {value!r}")
        arguments[key] = parameter.kind(value)
    return arguments
