"""The flags that several commands share: the search options, and those that say how runs are made."""

import string
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any

import click

from csprun.cli.files import FILE
from csprun.cli.help import complete_files, completing
from csprun.config import registry
from csprun.config.presets import PRESETS, why_plain
from csprun.config.resolution import checked
from csprun.config.settings import COUNTED_LIMITS, FIELDS, FORMS, flag, spellings

_NUMBERS = f"{string.ascii_uppercase},"  # as in luby:BASE


def _checked(_context: click.Context, option: click.Parameter, value: Any) -> Any:
    return None if value is None else checked(str(option.name), value)


def _flag(name: str, ranges: bool) -> click.Option:
    about = FIELDS[name].metadata
    if about["kind"] is bool:
        return click.Option([f"{flag(name)}/--no-{flag(name)[2:]}"], default=None, help=about["meaning"])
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
        metavar="NAME" if name in (*registry.TABLES, "restarts") else "|".join(words) or None,
        help=about["meaning"],
        callback=None if ranges else _checked,
        shell_complete=completing(lambda: registry.TABLES.get(name) or [word.rstrip(_NUMBERS) for word in words]),
    )


def search_flags(
    preset: str = "default, or plain once you choose a heuristic", but: Collection[str] = (), ranges: bool = False
) -> Callable[[click.Command], click.Command]:
    """With `ranges`, a flag for a whole number takes any text."""

    def add(command: click.Command) -> click.Command:
        meaning = f"What the other flags change. [default: {preset}]"
        command.params += [
            click.Option(["--preset"], metavar="NAME", help=meaning, shell_complete=completing(lambda: PRESETS)),
            *(_flag(name, ranges) for name in FIELDS if name not in but),
        ]
        command.epilog = "`csprun list` explains every NAME. Set constants as NAME:key=value,key=value."
        return command

    return add


def note_preset(flags: dict[str, Any], study: str) -> None:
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
    "--jobs", "-j", type=click.IntRange(1, 1000), default=1, show_default=True, help="Runs at a time."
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
