"""The flags that say how files are read, and the rule for the names of those that are written."""

import os
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any

import click

from csprun.cli.help import complete_files
from csprun.errors import InputError

FILE = click.Path(path_type=Path)
# A file with one of these suffixes is expected to be in a particular format.
_TELLING = {
    f".{suffix}"
    for suffix in "bz2 csv doc docx eps gif gz htm html ipynb jpeg jpg json latex lzma markdown md ods odt parquet pdf "
    "png pptx ps py rtf svg tex tif tiff toml tsv webp xls xlsx xml xz yaml yml zip".split()
}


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


def model_flags(command: Callable[..., Any]) -> Callable[..., Any]:
    data = click.option(
        "--data",
        multiple=True,
        shell_complete=complete_files,
        help="For a model: its data, as a file or as values. May be repeated.",
    )
    variant = click.option("--variant", help="For a PyCSP3 model: its variant.")
    more = click.option("--pycsp3", metavar="FLAGS", help="For a PyCSP3 model: other flags, such as '-keep_hybrid'.")
    return data(variant(more(command)))


def refuse_misleading(path: Path, content: str, fitting: Collection[str]) -> None:
    """Refuse a name whose suffix promises another format."""
    if path.suffix.lower() in _TELLING - set(fitting):
        raise InputError(f"{content} cannot be written as {path.suffix}: end the name in {' or '.join(fitting)}", path)
