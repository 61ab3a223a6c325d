"""The flags that say how files are read."""

import os
from collections.abc import Callable
from pathlib import Path

import click

from csprun.cli.help import complete_files

FILE = click.Path(path_type=Path)


def _name_encoding(_context: click.Context, _parameter: click.Parameter, name: str | None) -> None:
    from csprun.results.spreadsheet import ENCODING

    if name:
        os.environ[ENCODING] = name


encoding_flag = click.option(
    "--encoding",
    metavar="NAME",
    callback=_name_encoding,
    expose_value=False,
    help="Of the CSV files that are only read, if a spreadsheet saved them in cp1252, cp1251, gbk... [default: UTF-8]",
)


def model_flags(command: Callable[..., object]) -> Callable[..., object]:
    data = click.option(
        "--data",
        multiple=True,
        shell_complete=complete_files,
        help="For a model: its data, as a file or as values. May be repeated.",
    )
    variant = click.option("--variant", help="For a PyCSP3 model: its variant.")
    more = click.option("--pycsp3", metavar="FLAGS", help="For a PyCSP3 model: other flags, such as '-keep_hybrid'.")
    return data(variant(more(command)))
