"""`csprun convert`."""

from pathlib import Path

import click

from csprun.cli.files import FILE, model_flags
from csprun.cli.help import Command
from csprun.errors import InputError
from csprun.outputs import kinds
from csprun.outputs.writing import save

_ENDINGS = ".xml", ".xml.gz", ".xml.bz2", ".xml.xz", ".xml.lzma"


@click.command("convert", cls=Command, examples=["csprun convert queens.xml --out queens.xml.xz"])
@click.argument("file", type=FILE)
@click.option("--out", type=FILE, metavar="FILE.xml", help="It may end in .xz or the like. [default: standard output]")
@model_flags
def command(file: Path, out: Path | None, **model: str | None) -> None:
    """Write a PyCSP3 model or an XCSP 2 file as XCSP3."""
    from csprun.formats.conversion import as_xcsp3

    if out is None:
        click.echo(as_xcsp3(file, **model), nl=False)
        return
    if not out.name.lower().endswith(_ENDINGS):
        raise InputError(f"the name of an XCSP3 file should end in one of {', '.join(_ENDINGS)}", out)
    save(out, kinds.INSTANCE, as_xcsp3(file, **model))
