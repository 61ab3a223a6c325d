"""`csprun convert`."""

from pathlib import Path

import click

from csprun import api
from csprun.cli.files import FILE, model_flags
from csprun.cli.help import Command


@click.command("convert", cls=Command, examples=["csprun convert queens.xml --out queens.xml.xz"])
@click.argument("file", type=FILE)
@click.option("--out", type=FILE, metavar="FILE.xml", help="It may end in .xz or the like. [default: standard output]")
@click.option(
    "--presolve", is_flag=True, help="Write what presolve leaves of it. This takes MiniZinc and FlatZinc too."
)
@model_flags
def command(file: Path, out: Path | None, presolve: bool, **model: str | None) -> None:
    """Write a PyCSP3 model or an XCSP 2 file as XCSP3."""
    text = api.convert(file, out, presolve, **model)
    if out is None:
        click.echo(text, nl=False)
