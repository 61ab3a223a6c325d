"""Reads a campaign's TOML file, and checks all of it before anything runs."""

import re
import tomllib
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from pathlib import Path
from typing import Any

from csprun.base.text import read_text
from csprun.config.parameters import parameters_of
from csprun.config.resolution import warn_of_unused_plugins
from csprun.config.settings import FIELDS, flag
from csprun.errors import CsprunError, InputError, nearest, unknown
from csprun.results.row import FORMAT
from csprun.runs.configuring import (
    CONFIG_KEYS,
    FOR_ANY_SOLVER,
    OUTSIDE,
    OVERRIDES,
    SHARED_KEYS,
    configuration_of,
    naming_flags,
)
from csprun.runs.jobs import Configuration
from csprun.runs.pairing import Pair, listed_pairs

_WHOLE_LISTS = ("seeds", "plugin", "propagator", "strategy", "command", "arguments")  # each is one value, not a grid
MOST_CONFIGURATIONS = 100_000


def read_campaign(path: Path, overrides: Mapping[str, object]) -> list[Configuration]:
    """The keys at the top of the file hold for every configuration that does not set them."""
    shared, text = read_toml(path)
    shared.pop("instance", None)
    return configurations_of(shared, overrides, path, text)


def configurations_for(
    config: Path | Sequence[Mapping[str, object]] | None, keys: Mapping[str, object]
) -> list[Configuration]:
    """Those of a campaign file, of a list of dicts like its tables, or else of the keys alone."""
    keys = {key: list(value) if isinstance(value, range | tuple) else value for key, value in keys.items()}
    if isinstance(config, Path):
        for key in sorted(keys.keys() - {*OVERRIDES, "seeds"}):
            raise InputError(f"with a campaign file, {flag(key)} belongs in the campaign file")
        return read_campaign(config, keys)
    tables = [keys | dict(table) for table in config or [{}]]
    for table in tables:
        named = [key for key in sorted(table) if key in FIELDS and key not in (*OVERRIDES, "plugin")]
        named += sorted(table.keys() - {*CONFIG_KEYS, "seed"})  # the parameters
        if "name" not in table and named:
            table["name"] = " ".join(["{preset}", *(f"{key}={{{key}}}" for key in named)])
    return configurations_of({"config": tables}, {})


def configurations_of_flags(flags: Mapping[str, object]) -> list[Configuration]:
    """A list multiplies. Each has the name that it would have alone, so that a later command finds its rows."""
    made = list(_expand(dict(flags), Path(), naming_flags(flags)))
    _refuse_equal_names(made, None)
    return made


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
    shared: dict[str, object], overrides: Mapping[str, object], path: Path | None = None, text: str = ""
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
    for table, line in zip(tables, starts if len(starts) == len(tables) else [None] * len(tables)):
        try:
            inherited = {
                key: shared[key] for key in shared if key in FOR_ANY_SOLVER or table.keys().isdisjoint(OUTSIDE)
            }
            grid = list(_expand({**inherited, **table, **overrides}, path.parent if path else Path()))
        except CsprunError as error:
            _check_misspellings(shared, SHARED_KEYS, path, text, 1)
            _check_misspellings(table, CONFIG_KEYS, path, text, line or 1)
            raise error if error.file else error.at(path, line) from None
        _check_keys(table, (*CONFIG_KEYS, *_parameters(grid)), path, text, line or 1)
        configurations += grid
        if "plugin" in table:
            warn_of_unused_plugins([configuration.options for configuration in grid], f"in {grid[0].name}, ")
    _check_keys(shared, ("config", "format", *SHARED_KEYS, *_parameters(configurations)), path, text, 1)
    _refuse_equal_names(configurations, path)
    return configurations


def _refuse_equal_names(configurations: Sequence[Configuration], path: Path | None) -> None:
    for name, count in Counter(configuration.name for configuration in configurations).items():
        if count > 1:
            raise InputError(
                f"{count} configurations are named {name!r}; put each key that varies in the name, as {{key}}", path
            )


def _parameters(configurations: Sequence[Configuration]) -> set[str]:
    """The keys that name a parameter of one of their heuristics."""
    long = {key for each in configurations[:1000] if not each.outside for key in parameters_of(each.options)}
    return long | {key.partition("_")[2] for key in long} | {key for each in configurations for key in each.parameters}


def _check_misspellings(
    table: Mapping[str, object], valid: tuple[str, ...], path: Path | None, text: str, start: int
) -> None:
    """A key that is nearly an option is the likelier cause of another error."""
    _check_keys({key: None for key in table if nearest(key, valid, 0.8)}, valid, path, text, start)


def _check_keys(table: Mapping[str, object], valid: tuple[str, ...], path: Path | None, text: str, start: int) -> None:
    for key in table:
        if key not in valid:
            lines = enumerate(text.split("\n")[start - 1 :], start)
            line = next(
                (number for number, content in lines if re.match(rf"[\s\[\"']*{re.escape(key)}\b", content)), None
            )
            raise unknown("key", key, valid).at(path, line)


def _expand(table: dict[str, object], folder: Path, named: Sequence[str] = ()) -> Iterator[Configuration]:
    """Without a name, each is called after the keys that are `named`, and then the others that vary."""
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
        made = configuration_of({**table, **dict(zip(axes, point))}, folder, list(dict.fromkeys([*named, *axes])))
        applying = repr([value for key, value in zip(axes, point) if key in CONFIG_KEYS or key in made.parameters])
        if applying not in seen or all(key in CONFIG_KEYS or key in made.parameters for key in axes):
            yield made  # a heuristic that lacks a parameter runs once for all its values
        seen.add(applying)
