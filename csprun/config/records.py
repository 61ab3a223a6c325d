"""Options as the `options` column holds them, and whether two such records describe the same configuration."""

import json
import os
import re
from collections.abc import Collection, Mapping
from functools import lru_cache
from typing import Any

from csprun.config.migrations import migrated
from csprun.config.settings import COUNTED_LIMITS, DEBUGGING, FIELDS, LIMITS, Options

_INTERPRETER = re.compile(r"(python|pypy|java|sh|bash|dash|env|perl|ruby|node|julia|Rscript)[\d.]* ")
_BYTES = ("plugin", "plugin_modules")


def recorded(options: Options) -> dict[str, object]:
    """A plugin is known by its name and its content, wherever it lies."""
    values = {name: value for name, value in options.by_name().items() if name not in ("seed", *DEBUGGING)}
    if options.plugin:
        from csprun.plugins.identity import described

        values |= described(options.plugin)
    return values


def folder_of_plugins(options: Options) -> str:
    """The files that plugins read are named from here, so that they can be moved along with the first plugin."""
    files = [source for source in options.plugin if isinstance(source, str)]
    return os.path.dirname(os.path.realpath(files[0])) if files else os.getcwd()


def read_record(text: str) -> dict[str, object]:
    """A row's options, under today's names. Text that is no record raises ValueError or TypeError."""
    return migrated(dict(json.loads(text)))


@lru_cache(maxsize=4096)
def record_in(text: str) -> Mapping[str, Any]:
    """The same, but empty for text that is no record."""
    try:
        return read_record(text)
    except (ValueError, TypeError):
        return {}


def difference(then: str, now: str) -> str | None:
    """A new option makes none, if it is off. Nor do a plugin's layout or a peer's flags."""
    old, new = record_in(then), record_in(now)
    if not old:
        return None if then == now else "options that cannot be read"
    same_code = old.get("plugin_code", 0) == new.get("plugin_code")
    for key in old:
        if (
            key not in ("plugin_code", "flags")
            and not (same_code and key in _BYTES)
            and (key not in new or old[key] != new[key])
        ):
            return f"{key} = {old[key]}, not {new.get(key)}"
    for key in sorted(new.keys() & FIELDS.keys() - old.keys()):
        if new[key] != (usual := json.loads(json.dumps(FIELDS[key].default))):
            return f"{key} = {usual}, not {new[key]}"
    return None


def conflicts(texts: Collection[str], now: str) -> dict[str, str]:
    """The texts that describe something other than `now`, each with its difference.

    A record that has only the digest of a plugin's bytes also passes if another, which does, has the same bytes.
    """
    found = {text: change for text in texts if (change := difference(text, now))}
    passed = [text for text in texts if text not in found and '"plugin_code": ' in text]
    return {text: change for text, change in found.items() if all(difference(text, other) for other in passed)}


@lru_cache(maxsize=4096)
def without_limits(text: str) -> str:
    record = record_in(text)
    unlimited = {key: value for key, value in record.items() if key not in (*LIMITS, *COUNTED_LIMITS)}
    return json.dumps(unlimited) if record else text


def change_among(texts: Collection[str]) -> str | None:
    """How the records of one configuration differ, if they do."""
    changes = conflicts(texts, max(texts, key=len)) if len(texts) > 1 else {}
    return next(iter(changes.values()), None)


def is_same_program(one: str, other: str) -> bool:
    """By their `solver_version`, of which one may list more files than the other. An interpreter does not count."""
    parts, others = ({part for part in text.split(", ") if not _INTERPRETER.match(part)} for text in (one, other))
    return not one or not other or parts <= others or others <= parts


def given_by(record: dict[str, object]) -> dict[str, object]:
    """What `resolve` needs beside the preset `plain`, to make the recorded options. Plugins' files are left out."""
    options = migrated(record)
    values = {name: tuple(value) if isinstance(value, list) else value for name, value in options.items()}
    return {
        name: values[name]
        for name in values
        if name in FIELDS.keys() - {"plugin"} and values[name] != FIELDS[name].default
    }
