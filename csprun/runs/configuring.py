"""From keys to one checked configuration, whether flags, a TOML table or keywords gave them."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from csprun.config.aliases import own_names
from csprun.config.migrations import RETIRED_KEYS, migrated
from csprun.config.parameters import owner, with_parameters
from csprun.config.presets import why_plain, with_preset
from csprun.config.resolution import (
    by_name,
    cautions,
    former_changes,
    refuse_what_has_no_proof,
    resolve,
    warn_of_unused_plugins,
)
from csprun.config.settings import DEBUGGING, FIELDS, LIMITS
from csprun.errors import InputError, unknown, warn
from csprun.runs.jobs import Configuration, Former
from csprun.runs.peers import solvers

MOST_SEEDS = 10**6
OUTSIDE = ("solver", "command", "arguments")
_RUNNING = ("wall_limit", "flatten_limit", "keep_output", "certify", "keep_proofs", "proof_limit")
FOR_ANY_SOLVER = ("seeds", *_RUNNING, *LIMITS)
_SEARCH = ("preset", *FIELDS, *RETIRED_KEYS)
SHARED_KEYS = (*FOR_ANY_SOLVER, *_SEARCH)
CONFIG_KEYS = ("name", *OUTSIDE, *SHARED_KEYS)
OVERRIDES = (*LIMITS, *DEBUGGING, *_RUNNING, "seed", "work_limit")  # flags that go with a file


def configuration_of_flags(
    keys: Mapping[str, object], seeds: Sequence[int], unnamed: Sequence[str] = ()
) -> Configuration:
    """Without a name, it is called after its preset and the options that bear on its search."""
    keys = by_name(keys)
    return configuration_of({**keys, "seeds": list(seeds)}, Path(), naming_flags(keys.keys() - {*unnamed}))


def naming_flags(keys: Iterable[str]) -> list[str]:
    """Those that bear on the search, and so belong in a name."""
    return sorted({*keys} - {*OVERRIDES, *OUTSIDE, "seeds", "preset", "plugin", "name"})


def configuration_of(keys: Mapping[str, Any], folder: Path, varying: list[str]) -> Configuration:
    """Without a name, it is called after its solver or preset and its `varying` keys."""
    if keys.get("trace"):
        raise InputError("a trace is of one run: ask `solve` for it")
    keys = by_name(keys)
    given = migrated({key: value for key, value in keys.items() if key in _SEARCH})
    if "plugin" in given:
        sources = given["plugin"] if isinstance(given["plugin"], list | tuple) else [given["plugin"]]
        given["plugin"] = [str(folder / item) if isinstance(item, str) else item for item in sources]
    keys = own_names(keys, [item for item in given.get("plugin", ()) if isinstance(item, str | type)])
    solver, command = keys.get("solver"), _strings(keys, "command" if "command" in keys else "arguments")
    if not keys.keys().isdisjoint(OUTSIDE):
        if ("solver" in keys) == ("command" in keys) or ("arguments" in keys and not solver) or not (solver or command):
            raise InputError("give either a solver, with any arguments, or a command")
        for key in sorted(given.keys() - {*LIMITS, *DEBUGGING}):
            raise InputError(f"{key} has no meaning for an outside solver")
        if not solver and "/" in command[0] and (folder / command[0]).exists():
            command[0] = str((folder / command[0]).absolute())
        solvers.check_available(solver, command)
    given = with_preset(given)
    options, others = resolve(**given), {key: value for key, value in keys.items() if key not in (*CONFIG_KEYS, "seed")}
    parameters = {key: others[key] for key in others if not solver and not command and owner(options, key)}
    if parameters:
        options = resolve(**(given := with_parameters(given, options, parameters)))
    varying = [key for key in varying if key not in others or key in parameters]

    seeds, wall_limit = keys.get("seeds", [0]), keys.get("wall_limit")
    if type(seeds) is int and 0 < seeds <= MOST_SEEDS:
        seeds = list(range(seeds))
    if not isinstance(seeds, list) or {type(seed) for seed in seeds} != {int} or len(set(seeds)) < len(seeds):
        raise InputError(f"seeds must be how many there are, or a list of different integers, not {seeds!r}")
    for key in "wall_limit", "flatten_limit", "proof_limit":
        if (limit := keys.get(key)) is not None and not (type(limit) in (int, float) and limit > 0):
            raise InputError(f"{key} must be a positive number, not {limit!r}")
    for key in "keep_output", "certify", "keep_proofs":
        if type(keys.get(key, False)) is not bool:
            raise InputError(f"{key} must be true or false, not {keys[key]!r}")
    if certifies := keys.get("certify", False) or keys.get("keep_proofs", False):
        refuse_what_has_no_proof(options)
    keys = with_preset(keys)
    stem = solver or (Path(command[0]).name if command else "{preset}")
    template = keys.get("name", " ".join([stem, *(f"{key}={{{key}}}" for key in varying if key != "preset")]))
    written = {**keys, **dict.fromkeys(others.keys() - parameters.keys(), "-")}
    former = [
        Former(_filled(template, {**each.by_name(), **written, "preset": "default"}), each) if each else None
        for each in ([] if solver or command else former_changes(given.pop("preset"), {}, given))
    ]
    return Configuration(
        _filled(template, {**options.by_name(), **written}),
        options,
        seeds,
        solver,
        command,
        wall_limit,
        keeps_output=keys.get("keep_output", False),
        flatten_limit=keys.get("flatten_limit"),
        former=former,
        remark=why_plain(keys),
        parameters=parameters,
        certifies=certifies,
        keeps_proofs=keys.get("keep_proofs", False),
        proof_limit=keys.get("proof_limit"),
    )


def _strings(keys: Mapping[str, object], key: str) -> list[str]:
    items = keys.get(key, [])
    if not isinstance(items, list | tuple) or not all(isinstance(item, str) for item in items):
        raise InputError(f'{key} must be a list of strings, such as ["a", "b"], not {items!r}')
    return list(items)


def _filled(name: object, values: Mapping[str, object]) -> str:
    def fill(field: re.Match[str]) -> str:
        if field[1] not in values:
            raise unknown("key in the name", field[1], values)
        value = values[field[1]]
        return "+".join(map(str, value)) if isinstance(value, list | tuple) else str(value)

    if not isinstance(name, str) or not name.strip():
        raise InputError(f"a name must be text, not {name!r}")
    filled = " ".join(re.sub(r"\{(\w+)\}", fill, name).split())
    if filled == "VBS":
        raise InputError("the name VBS is kept for the virtual best")
    return filled


def warn_of_slips(configurations: Sequence[Configuration]) -> None:
    """Of options that have no effect, and of plugins that none of the configurations uses."""
    for each in configurations:
        for caution in cautions(each.options):
            warn(f"in {each.name}, {caution}")
    warn_of_unused_plugins([each.options for each in configurations])
