"""`csprun record`."""

from pathlib import Path
from typing import Any

import click

from csprun import api
from csprun.cli.files import FILE
from csprun.cli.flags import given, jobs_flag, search_flags
from csprun.cli.help import Command


@search_flags("plain", but=["trace"])
@click.command("record", cls=Command, examples=["csprun record instances/random --var dom/wdeg --out decisions.csv"])
@click.argument("paths", nargs=-1, required=True, type=FILE, metavar="PATH...")
@click.option("--out", type=FILE, required=True, metavar="FILE.csv", help="It may end in .gz or .xz.")
@click.option("--decisions", type=click.IntRange(1), default=1000, show_default=True, help="To keep of each search.")
@jobs_flag
def command(paths: tuple[Path, ...], out: Path, **flags: Any) -> None:
    """Record a heuristic's decisions, as a data set to learn from.

    There is a row for each future variable at each decision, with its features and its score.
    """
    rows = api.record(paths, out=out, **given(flags))
    click.echo(f"{rows.chosen.sum():,} decisions on {rows.instance.nunique()} instances in {out}", err=True)
