"""`csprun features`."""

from pathlib import Path

import click

from csprun import api
from csprun.cli.files import FILE
from csprun.cli.flags import jobs_flag
from csprun.cli.help import Command


@click.command("features", cls=Command, examples=["csprun features instances --out features.csv"])
@click.argument("paths", nargs=-1, required=True, type=FILE, metavar="PATH...")
@click.option("--out", type=FILE, metavar="FILE.csv", help="[default: standard output]")
@jobs_flag
def command(paths: tuple[Path, ...], out: Path | None, jobs: int) -> None:
    """Describe each instance by numbers, for `report --features`."""
    from csprun.results.frames import text_of_frame

    frame = api.features(paths, jobs, out=out)
    if not out:
        click.echo(text_of_frame(frame), nl=False)
