"""`csprun ablate`."""

import json
from pathlib import Path
from typing import Any

import click

from csprun import api
from csprun.cli.files import FILE
from csprun.cli.flags import given, jobs_flag, json_flag, note_preset, rows_flag, scheduler_flag, search_flags
from csprun.cli.help import Command
from csprun.cli.verdict_flags import verdict_flags


@search_flags(but=["trace"])
@click.command(
    "ablate",
    cls=Command,
    examples=[
        "csprun ablate instances --preset plain --var frba --restarts luby:100 --metric nodes --table ablation.tex",
        "csprun ablate instances --against '--learning none --no-rewriting' --each",
    ],
)
@click.argument("paths", nargs=-1, required=True, type=FILE, metavar="PATH...")
@click.option("--against", metavar="FLAGS", help="How the start differs, as for compare. [default: the preset]")
@click.option("--each", is_flag=True, help="In place of a walk, leave each difference out in turn.")
@click.option("--seeds", type=click.IntRange(1, 1000), default=1, show_default=True, help="For each instance.")
@rows_flag("ablate.csv")
@click.option("--table", type=FILE, metavar="FILE", help="Write the table too, as .tex, .md, .csv or .txt.")
@click.option("--plot", type=FILE, metavar="FILE", help="Draw the effects, as .png, .svg or .pdf.")
@json_flag
@jobs_flag
@scheduler_flag
@verdict_flags
def command(paths: tuple[Path, ...], as_json: bool, **flags: Any) -> None:
    """Find out which of the differences between two configurations matter.

    It walks from --against to the configuration that the flags give, and makes the most useful change first.
    """
    from csprun.report.text import terminal_width, text

    ablation = api.ablation(paths, **given(flags))
    note_preset(flags, ablation.source)
    click.echo(
        json.dumps(ablation.as_data()) if as_json else text(ablation.table(), terminal_width()).removesuffix("\n")
    )
