"""The flags that several commands share: the search options, and those that say how runs are made."""

import string
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any

import click

from csprun.cli.files import FILE
from csprun.cli.help import complete_files, completing
from csprun.config import registry
from csprun.config.presets import PRESET_NAMES, why_plain
from csprun.config.resolution import checked
from csprun.config.settings import COUNTED_LIMITS, DEBUGGING, FIELDS, FORMS, flag, spellings

_NUMBERS = f"{string.ascii_uppercase},"  # as in luby:BASE
_METAVARS = {"time_limit": "SECONDS", "memory_limit": "MB"}


def _checked(_context: click.Context, option: click.Parameter, value: Any) -> Any:
    return None if value is None else checked(str(option.name), value)


def _one_or_a_list(context: click.Context, option: click.Parameter, values: tuple[object, ...]) -> object:
    """As a campaign file would have a flag that may be repeated."""
    if option.name in FIELDS:
        values = tuple(_checked(context, option, value) for value in values)
    different = list(dict.fromkeys(values))
    return different if len(different) > 1 else next(iter(different), None)


_MULTIPLYING: dict[str, Any] = {"multiple": True, "callback": _one_or_a_list}


def _flag(name: str, ranges: bool, multiplies: bool) -> click.Option:
    about = FIELDS[name].metadata
    repetition = _MULTIPLYING if multiplies and name not in DEBUGGING else {"callback": None if ranges else _checked}
    if about["kind"] is bool:
        return click.Option([f"{flag(name)}/--no-{flag(name)[2:]}"], default=None, help=about["meaning"], **repetition)
    if about["kind"] is tuple:
        names = completing(lambda: registry.TABLES.get(name, ()))
        metavar, complete = ("FILE.py", complete_files) if name == "plugin" else ("NAME", names)
        return click.Option(
            [flag(name)], multiple=True, metavar=metavar, help=about["meaning"], shell_complete=complete
        )
    if about["kind"] is Path:
        return click.Option([flag(name)], metavar="FILE", help=about["meaning"], shell_complete=complete_files)
    words = spellings(name) if name in FORMS else list(about["values"])
    return click.Option(
        [flag(name)],
        type=str if ranges and about["kind"] is int and name not in (*COUNTED_LIMITS, "seed") else about["kind"],
        metavar="NAME" if name in (*registry.TABLES, "restarts") else "|".join(words) or _METAVARS.get(name, "N"),
        help=about["meaning"],
        shell_complete=completing(lambda: registry.TABLES.get(name) or [word.rstrip(_NUMBERS) for word in words]),
        **repetition,
    )


def search_flags(
    preset: str = "default, or plain once you choose a heuristic",
    but: Collection[str] = (),
    ranges: bool = False,
    multiplies: bool = False,
) -> Callable[[click.Command], click.Command]:
    """With `ranges`, a flag for a whole number takes any text. Where it `multiplies`, a repeated flag is a list."""

    def add(command: click.Command) -> click.Command:
        command.params += [
            click.Option(
                ["--preset"],
                metavar="NAME",
                help=f"What the other flags change, such as paper-1. [default: {preset}]",
                shell_complete=completing(lambda: PRESET_NAMES),
                **(_MULTIPLYING if multiplies else {}),
            ),
            *(_flag(name, ranges, multiplies) for name in FIELDS if name not in but),
        ]
        command.epilog = "`csprun list` explains every NAME. Set constants as NAME:key=value,key=value."
        return command

    return add


def note_preset(flags: dict[str, object], study: str) -> None:
    """Say that the preset is `plain`, unless the study has gone on with that of an earlier release."""
    if (reason := why_plain(flags)) and not study.startswith("default"):
        click.echo(f"note: {reason}", err=True)


def given(flags: dict[str, Any]) -> dict[str, Any]:
    """Only the flags that the user wrote."""
    return {name: value for name, value in flags.items() if value is not None and value != ()}


def rows_flag(default: str) -> Callable[[Any], Any]:
    return click.option(
        "--out", type=FILE, metavar="FILE.csv", default=default, show_default=True, help="Where the rows go."
    )


jobs_flag = click.option(
    "--jobs", "-j", type=click.IntRange(1, 1000), metavar="N", default=1, show_default=True, help="Runs at a time."
)
scheduler_flag = click.option("--scheduler", metavar="ADDRESS", help="Run on the workers of this Dask scheduler.")
retry_flag = click.option(
    "--retry", default="", metavar="STATUS,...", help="Run again the rows with these statuses, or CROWDED."
)
expect_flag = click.option(
    "--expect", type=FILE, metavar="ANSWERS.csv", help="Mark a row that contradicts these answers WRONG."
)
keep_output_flag = click.option(
    "--keep-output", is_flag=True, default=None, help="Keep each run's output and solution, in FILE.csv.runs."
)
json_flag = click.option(
    "--json", "as_json", is_flag=True, help="Print one object, with the `verdict` and its figures."
)
