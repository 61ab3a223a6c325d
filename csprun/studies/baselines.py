"""Reads `--against`, which says how a baseline differs from the configuration under study."""

from collections.abc import Mapping
from typing import Any

from csprun.config.presets import PRESET_NAMES
from csprun.config.settings import COUNTED_LIMITS, DEBUGGING, FIELDS, LIMITS
from csprun.config.words import keys_of
from csprun.errors import InputError
from csprun.runs.configuring import OVERRIDES
from csprun.runs.peers.known import SOLVERS, minizinc_solver

Against = str | Mapping[str, Any] | None
_OF_ANY_PRESET = (*OVERRIDES, *COUNTED_LIMITS, "shuffle")
_OF_ANY_SOLVER = (*LIMITS, *DEBUGGING, "seed", "wall_limit", "keep_output")


def baseline_keys(against: Against, candidate: Mapping[str, object]) -> dict[str, Any]:
    """A lone name is a preset, an outside solver or a variable order. With none, it is the candidate's preset."""

    def shared(keys: tuple[str, ...]) -> dict[str, Any]:
        return {key: value for key, value in candidate.items() if key in keys}

    if isinstance(against, Mapping) and against:
        if not against.keys().isdisjoint(("solver", "command")):
            return shared(_OF_ANY_SOLVER) | dict(against)
        changes = dict(against)
    elif not against:
        return shared(_OF_ANY_PRESET) | {"preset": candidate["preset"]}
    elif not isinstance(against, str):
        raise InputError(f"against takes flags as text, or keys as a dict, not {against!r}")
    elif (name := against.strip()).lower() in PRESET_NAMES:
        return shared(_OF_ANY_PRESET) | {"preset": name}
    elif name in SOLVERS or minizinc_solver(name):
        return shared(_OF_ANY_SOLVER) | {"solver": name}
    else:
        changes = _changes(name)
    return {key: value for key, value in candidate.items() if key != "name"} | changes


def _changes(text: str) -> dict[str, object]:
    is_key = "=" in text and text.partition("=")[0].replace("-", "_") in (*FIELDS, "preset", "name")
    if len(text.split()) == 1 and not text.startswith("-") and not is_key:
        return {"var": text}
    try:
        return keys_of(text)
    except InputError as error:
        raise InputError(f"in --against {text!r}: {error}") from None
