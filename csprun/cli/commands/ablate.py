"""`csprun ablate`."""

from pathlib import Path
from typing import Any

import click

from csprun.cli.commands.batch import results_path
from csprun.cli.commands.report import table_format
from csprun.cli.files import FILE
from csprun.cli.flags import given, jobs_flag, rows_flag, scheduler_flag, search_flags
from csprun.cli.help import Command
from csprun.cli.studies import check_picture, rule_of, save_plot
from csprun.cli.verdict_flags import verdict_flags
from csprun.errors import InputError
from csprun.outputs import kinds
from csprun.outputs.writing import refuse_loss, save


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
@jobs_flag
@scheduler_flag
@verdict_flags
def command(
    paths: tuple[Path, ...],
    against: str | None,
    each: bool,
    seeds: int,
    out: Path,
    table: Path | None,
    plot: Path | None,
    jobs: int,
    scheduler: str | None,
    **flags: Any,
) -> None:
    """Find out which of the differences between two configurations matter.

    It walks from --against to the configuration that the flags give, and makes the most useful change first.
    """
    from csprun.cli.baselines import baseline_keys
    from csprun.report.formats import render
    from csprun.report.latex.tables import ARTICLE
    from csprun.runs.discovery import find_instances
    from csprun.studies.ablation import Ablator

    rule, form = rule_of(flags), table_format(None, table)
    check_picture(plot)
    refuse_loss(table, kinds.TABLE)
    if table and table.resolve() == out.resolve():
        raise InputError("the table would overwrite the rows", table)
    ablator = Ablator(baseline_keys(against, given(flags)), given(flags), rule)
    ablation = ablator.ablate(find_instances(paths), seeds, not each, results_path(out), jobs, scheduler)
    click.echo(render([ablation.table()], "text", [], [], ARTICLE), nl=False)
    if table:
        save(table, kinds.TABLE, render([ablation.table()], form, [], [], ARTICLE))
    if plot:
        save_plot(plot, ablation.plot())
