"""Reads `compare`'s --against."""

import shlex
from typing import Any

import click

from csprun.cli.flags import given, search_flags
from csprun.config.presets import PRESETS
from csprun.config.settings import COUNTED_LIMITS, DEBUGGING, FIELDS, LIMITS, flag
from csprun.errors import InputError
from csprun.runs.campaign_file import OVERRIDES
from csprun.runs.peers.known import SOLVERS, minizinc_solver

_PARSER = search_flags()(click.Command("--against", params=[click.Option(["--name"])], add_help_option=False))


def _as_flags(word: str) -> str:
    """`last_conflict=1` and `nogoods=false` are flags too."""
    key, equals, value = word.partition("=")
    name = key.replace("-", "_")
    if not equals or name not in (*FIELDS, "preset", "name"):
        return word
    if name in FIELDS and FIELDS[name].metadata["kind"] is bool and value.lower() in ("true", "false"):
        return flag(name if value.lower() == "true" else f"no_{name}")
    return f"{flag(name)}={value}"


def baseline_keys(text: str | None, candidate: dict[str, Any]) -> dict[str, Any]:
    """With no text, it is the candidate's preset. A lone name is a preset, an outside solver or a variable order."""
    common = {key: value for key, value in candidate.items() if key in (*OVERRIDES, *COUNTED_LIMITS, "shuffle")}
    try:
        words = list(map(_as_flags, shlex.split(text or candidate.get("preset", "default"))))
        if len(words) == 1 and words[0] in PRESETS:
            return common | {"preset": words[0]}
        if len(words) == 1 and (words[0] in SOLVERS or minizinc_solver(words[0])):
            return {
                key: common[key] for key in common if key in (*LIMITS, *DEBUGGING, "seed", "wall_limit", "keep_output")
            } | {"solver": words[0]}
        lone = len(words) == 1 and not words[0].startswith("-")
        changes = given(_PARSER.make_context("--against", ["--var", *words] if lone else words).params)
    except (ValueError, click.ClickException) as error:
        raise InputError(f"in --against {text!r}: {getattr(error, 'format_message', error.__str__)()}") from None
    return {key: value for key, value in candidate.items() if key != "name"} | changes
