"""Options as the words of a command line, and back."""

import shlex
from collections.abc import Mapping
from typing import Any

from csprun.config.settings import FIELDS, flag
from csprun.errors import InputError, unknown

_KINDS = {"preset": str, "name": str} | {name: option.metadata["kind"] for name, option in FIELDS.items()}
_TRUTHS = {"true": True, "false": False}


def keys_of(text: str) -> dict[str, Any]:
    """From flags, such as `--var dom --no-nogoods`, or from keys, such as `var=dom nogoods=false`."""
    try:
        words = shlex.split(text)
    except ValueError as error:
        raise InputError(str(error)) from None
    keys: dict[str, Any] = {}
    while words:
        written, equals, value = words.pop(0).partition("=")
        name = written.lstrip("-").replace("-", "_")
        if _KINDS.get(name.removeprefix("no_")) is bool and not equals:
            keys[name.removeprefix("no_")] = not name.startswith("no_")
            continue
        if name not in _KINDS:
            raise unknown("option", written, map(flag, _KINDS))
        if not equals and not words:
            raise InputError(f"{flag(name)} needs a value")
        value = _typed(name, value if equals else words.pop(0))
        if name in keys and _KINDS[name] is not tuple:
            raise InputError(f"{flag(name)} is given twice")
        keys[name] = (*keys.get(name, ()), value) if _KINDS[name] is tuple else value
    return keys


def _typed(name: str, text: str) -> Any:
    """Text that does not fit stays as it is, for `resolve` to refuse."""
    kind = _KINDS[name]
    if kind is bool:
        return _TRUTHS.get(text.lower(), text)
    try:
        return kind(text) if kind in (int, float) else text
    except ValueError:
        return text


def _word(value: object) -> str:
    if isinstance(value, float) and float(f"{value:g}") == value:
        return f"{value:g}"
    return str(getattr(value, "__name__", value))


def flags_of(keys: Mapping[str, object]) -> str:
    words = []
    for name, value in keys.items():
        for item in value if isinstance(value, tuple | list) else [value]:
            if isinstance(item, bool):
                words.append(flag(name if item else f"no_{name}"))
            else:
                words += [flag(name), _word(item)]
    return shlex.join(words)
