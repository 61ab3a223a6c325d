"""`csprun tune`."""

import json
from pathlib import Path
from typing import Any

import click

from csprun import api
from csprun.cli.files import FILE
from csprun.cli.flags import given, jobs_flag, note_preset, rows_flag, scheduler_flag, search_flags
from csprun.cli.help import Command
from csprun.cli.verdict_flags import verdict_flags


@search_flags(but=["trace"], ranges=True)
@click.command(
    "tune",
    cls=Command,
    examples=[
        "csprun tune instances --preset plain --var 'chs:alpha=0.1..0.9' --metric nodes --runs 200",
        "csprun tune instances --restarts 'luby:log(10..1000)' --space 'nogoods=true|false' --runs 400",
    ],
    for_several="write its choices as 'A|B'",
)
@click.argument("paths", nargs=-1, required=True, type=FILE, metavar="PATH...")
@click.option("--space", multiple=True, metavar="FILE.toml|KEY=VALUES", help="More of the space. May be repeated.")
@click.option("--runs", type=int, default=400, show_default=True, help="The whole budget, the test's runs included.")
@click.option("--against", metavar="FLAGS", help="How the baseline differs, as for compare. [default: it is untuned]")
@rows_flag("tune.csv")
@click.option("--plot", type=FILE, metavar="FILE", help="Of the cost against each parameter. [default: --out, as .png]")
@click.option("--json", "as_json", is_flag=True, help="Print one object, with `best` and `verdict`.")
@jobs_flag
@scheduler_flag
@verdict_flags
def command(paths: tuple[Path, ...], out: Path, plot: Path | None, as_json: bool, **flags: Any) -> None:
    """Tune parameters and options on half of the instances, and judge the winner on the rest.

    Where a value goes, write a range LOW..HIGH or log(LOW..HIGH), or choices A|B. The same command resumes.
    """
    plot = plot or out.with_suffix(".png")
    tuning = api.tune(paths, out=out, plot=plot, **given(flags))
    note_preset(flags, tuning.baseline)
    click.echo(json.dumps(tuning.as_data()) if as_json else tuning)
    click.echo(f"The rows are in {out}, and the plot in {plot}.", err=True)
