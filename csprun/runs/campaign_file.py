"""Reads a campaign's TOML file, and checks all of it before anything runs."""

import re
import tomllib
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from pathlib import Path
from typing import Any

from csprun.base.text import read_text
from csprun.config.migrations import RETIRED_KEYS, migrated
from csprun.config.parameters import owner, parameters_of, with_parameters
from csprun.config.resolution import by_name, former_meanings, refuse_what_has_no_proof, resolve, warn_of_unused_plugins
from csprun.config.settings import DEBUGGING, FIELDS, LIMITS
from csprun.errors import CsprunError, InputError, nearest, unknown
from csprun.results.row import FORMAT
from csprun.runs.jobs import Configuration
from csprun.runs.pairing import Pair, listed_pairs
from csprun.runs.peers import solvers

_OUTSIDE = ("solver", "command", "arguments")
_RUNNING = ("wall_limit", "flatten_limit", "keep_output", "certify", "keep_proofs", "proof_limit")
_SHARED = ("seeds", *_RUNNING, *LIMITS)
_SEARCH = ("preset", *FIELDS, *RETIRED_KEYS)
SHARED_KEYS = (*_SHARED, *_SEARCH)
CONFIG_KEYS = ("name", *_OUTSIDE, *SHARED_KEYS)
_WHOLE_LISTS = (
    "seeds",
    "plugin",
    "propagator",
    "strategy",
    "command",
    "arguments",
)  # a list that is one value, not a grid
OVERRIDES = (*LIMITS, *DEBUGGING, *_RUNNING, "seed", "work_limit")  # flags that go with a file
MOST_CONFIGURATIONS = 100_000


def read_campaign(path: Path, overrides: Mapping[str, Any]) -> list[Configuration]:
    """The keys at the top of the file hold for every configuration that does not set them."""
    shared, text = read_toml(path)
    shared.pop("instance", None)
    return configurations_of(shared, overrides, path, text)


def pairs_in(path: Path) -> list[Pair]:
    """Those of its [[instance]] tables."""
    try:
        return list(listed_pairs(read_toml(path)[0].get("instance", []), path.parent))
    except CsprunError as error:
        raise error.at(path) from None


def read_toml(path: Path) -> tuple[dict[str, Any], str]:
    """Its keys, and its text, from which errors take their lines."""
    text = read_text(path)
    try:
        return tomllib.loads(text), text
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"not valid TOML: {error}", path) from None


def configurations_of(
    shared: dict[str, Any], overrides: Mapping[str, Any], path: Path | None = None, text: str = ""
) -> list[Configuration]:
    """From the keys of a campaign. Its file, if it has one, gives errors their lines."""
    starts = [number for number, line in enumerate(text.split("\n"), 1) if re.match(r"\s*\[\[\s*config\s*\]\]", line)]
    if shared.pop("format", FORMAT) != FORMAT:
        raise InputError(f"this csprun reads campaign files of format {FORMAT}", path)
    tables = shared.pop("config", None)
    if not isinstance(tables, list) or not tables or not all(isinstance(table, dict) for table in tables):
        _check_keys(shared, ("config", "format", *SHARED_KEYS), path, text, 1)
        raise InputError("a campaign needs at least one [[config]] table", path)

    configurations: list[Configuration] = []
    sharing: list[Configuration] = []  # those whose plugins, if any, are named at the top of the file
    for table, line in zip(tables, starts if len(starts) == len(tables) else [None] * len(tables)):
        try:
            inherited = {key: shared[key] for key in shared if key in _SHARED or table.keys().isdisjoint(_OUTSIDE)}
            grid = list(_expand({**inherited, **table, **overrides}, path.parent if path else Path()))
        except CsprunError as error:
            _check_misspellings(shared, SHARED_KEYS, path, text, 1)
            _check_misspellings(table, CONFIG_KEYS, path, text, line or 1)
            raise error if error.file else error.at(path, line) from None
        _check_keys(table, (*CONFIG_KEYS, *_parameters(grid)), path, text, line or 1)
        configurations += grid
        if "plugin" in table:
            warn_of_unused_plugins([configuration.options for configuration in grid], f"in {grid[0].name}, ")
        else:
            sharing += grid
    _check_keys(shared, ("config", "format", *SHARED_KEYS, *_parameters(configurations)), path, text, 1)
    warn_of_unused_plugins([configuration.options for configuration in sharing])
    for name, count in Counter(configuration.name for configuration in configurations).items():
        if count > 1:
            raise InputError(
                f"{count} configurations are named {name!r}; put each key that varies in the name, as {{key}}", path
            )
    return configurations


def _parameters(configurations: Sequence[Configuration]) -> set[str]:
    """The keys that name a parameter of one of their heuristics."""
    long = {key for each in configurations[:1000] if not each.outside for key in parameters_of(each.options)}
    return long | {key.partition("_")[2] for key in long} | {key for each in configurations for key in each.parameters}


def _check_misspellings(
    table: Mapping[str, Any], valid: tuple[str, ...], path: Path | None, text: str, start: int
) -> None:
    """A key that is nearly an option is the likelier cause of another error."""
    _check_keys({key: None for key in table if nearest(key, valid, 0.8)}, valid, path, text, start)


def _check_keys(table: Mapping[str, Any], valid: tuple[str, ...], path: Path | None, text: str, start: int) -> None:
    for key in table:
        if key not in valid:
            lines = enumerate(text.split("\n")[start - 1 :], start)
            line = next(
                (number for number, content in lines if re.match(rf"[\s\[\"']*{re.escape(key)}\b", content)), None
            )
            raise unknown("key", key, valid).at(path, line)


def _expand(table: dict[str, Any], folder: Path) -> Iterator[Configuration]:
    if "seed" in table:
        seed = table.pop("seed")
        table["seeds"] = seed if isinstance(seed, list) else [seed]
    axes = {key: values for key, values in table.items() if isinstance(values, list) and key not in _WHOLE_LISTS}
    for key, values in axes.items():
        if not values:
            raise InputError(f"the list of {key} is empty")
    seen = set()
    for count, point in enumerate(product(*axes.values())):
        if count == MOST_CONFIGURATIONS:
            raise InputError(f"a grid may have at most {MOST_CONFIGURATIONS:,} configurations")
        made = configuration_of({**table, **dict(zip(axes, point))}, folder, list(axes))
        applying = repr([value for key, value in zip(axes, point) if key in CONFIG_KEYS or key in made.parameters])
        if applying not in seen or all(key in CONFIG_KEYS or key in made.parameters for key in axes):
            yield made  # a heuristic that lacks a parameter runs once for all its values
        seen.add(applying)


def configuration_of_flags(keys: Mapping[str, Any], seeds: Sequence[int], unnamed: Sequence[str] = ()) -> Configuration:
    """Without a name, it is called after its preset and the options that bear on its search."""
    named = sorted(keys.keys() - {*OVERRIDES, *_OUTSIDE, *unnamed, "preset", "plugin", "name"})
    return configuration_of({**keys, "seeds": list(seeds)}, Path(), named)


def configuration_of(keys: Mapping[str, Any], folder: Path, varying: list[str]) -> Configuration:
    """Without a name, it is called after its solver or preset and its `varying` keys."""
    if keys.get("trace"):
        raise InputError("a trace is of one run: ask `solve` for it")
    keys = by_name(keys)
    given = migrated({key: value for key, value in keys.items() if key in _SEARCH})
    if "plugin" in given:
        sources = given["plugin"] if isinstance(given["plugin"], list | tuple) else [given["plugin"]]
        given["plugin"] = [str(folder / item) if isinstance(item, str) else item for item in sources]
    solver, command = keys.get("solver"), _strings(keys, "command" if "command" in keys else "arguments")
    if not keys.keys().isdisjoint(_OUTSIDE):
        if ("solver" in keys) == ("command" in keys) or ("arguments" in keys and not solver) or not (solver or command):
            raise InputError("give either a solver, with any arguments, or a command")
        for key in sorted(given.keys() - {*LIMITS, *DEBUGGING}):
            raise InputError(f"{key} has no meaning for an outside solver")
        if not solver and "/" in command[0] and (folder / command[0]).exists():
            command[0] = str((folder / command[0]).absolute())
        solvers.check_available(solver, command)
    options, others = resolve(**given), {key: value for key, value in keys.items() if key not in (*CONFIG_KEYS, "seed")}
    parameters = {key: others[key] for key in others if not solver and not command and owner(options, key)}
    if parameters:
        options = resolve(**(given := with_parameters(given, options, parameters)))
    varying = [key for key in varying if key not in others or key in parameters]

    seeds, wall_limit = keys.get("seeds", [0]), keys.get("wall_limit")
    if not isinstance(seeds, list) or {type(seed) for seed in seeds} != {int} or len(set(seeds)) < len(seeds):
        raise InputError(f"seeds must be a list of different integers, not {seeds!r}")
    for key in "wall_limit", "flatten_limit", "proof_limit":
        if (limit := keys.get(key)) is not None and not (type(limit) in (int, float) and limit > 0):
            raise InputError(f"{key} must be a positive number, not {limit!r}")
    for key in "keep_output", "certify", "keep_proofs":
        if type(keys.get(key, False)) is not bool:
            raise InputError(f"{key} must be true or false, not {keys[key]!r}")
    if certifies := keys.get("certify", False) or keys.get("keep_proofs", False):
        refuse_what_has_no_proof(options)
    stem = solver or (Path(command[0]).name if command else keys.get("preset", "default"))
    name = keys.get(
        "name",
        " ".join(
            ["{preset}" if "preset" in varying else stem, *(f"{key}={{{key}}}" for key in varying if key != "preset")]
        ),
    )
    return Configuration(
        _filled(name, {**vars(options), **keys, **dict.fromkeys(others.keys() - parameters.keys(), "-")}),
        options,
        seeds,
        solver,
        command,
        wall_limit,
        keeps_output=keys.get("keep_output", False),
        flatten_limit=keys.get("flatten_limit"),
        former=former_meanings(**given),
        parameters=parameters,
        certifies=certifies,
        keeps_proofs=keys.get("keep_proofs", False),
        proof_limit=keys.get("proof_limit"),
    )


def _strings(keys: Mapping[str, Any], key: str) -> list[str]:
    items = keys.get(key, [])
    if not isinstance(items, list | tuple) or not all(isinstance(item, str) for item in items):
        raise InputError(f'{key} must be a list of strings, such as ["a", "b"], not {items!r}')
    return list(items)


def _filled(name: Any, values: Mapping[str, Any]) -> str:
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
