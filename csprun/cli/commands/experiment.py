"""`csprun experiment`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from csprun import api
from csprun.cli.commands.batch import summarise
from csprun.cli.files import FILE, encoding_flag
from csprun.cli.flags import expect_flag, given, jobs_flag, retry_flag, scheduler_flag, search_flags
from csprun.cli.help import Command, completing
from csprun.cli.verdict_flags import Word
from csprun.experiments import ALL_SIZES, PAPERS
from csprun.report import FORMATS

if TYPE_CHECKING:
    from csprun.experiments.outcome import Outcome


def _list_papers() -> None:
    import tomllib

    for name, path in PAPERS.items():
        print(f"{name}  {tomllib.loads(path.read_text('utf-8'))['title']}")


def _print_outcome(outcome: "Outcome", out: Path) -> int:
    from csprun.experiments.publishing import PAGE
    from csprun.report.formats import render
    from csprun.report.papers.stacking import stacked
    from csprun.report.text import terminal_width

    first = outcome.tables[:1] if outcome.experiment.yours or not outcome.claims else []
    shown = [table for view, parts in first for table in stacked(view.kind, parts)]
    tables = [*shown, *filter(None, [outcome.claims])]
    click.echo(render(tables, "text", outcome.alarms, characters=terminal_width()).encode(), nl=False)
    click.echo(f"The tables and figures are in {out}, and all together in {out / PAGE}", err=True)
    return 1 if outcome.alarms or outcome.has_objected else 0


@search_flags("that of each table's baseline", but=["trace", "seed", "all"])
@click.command(
    "experiment",
    cls=Command,
    examples=[
        "csprun experiment paper-3 --size quick --jobs 2 --out paper-3",
        "csprun experiment paper-1 --plugin mine.py --var mine --out mine",
        "csprun experiment own.toml --size paper --shard 1/8 --out own",
    ],
)
@click.argument(
    "source", required=False, metavar="paper-N|FILE.toml|FOLDER", shell_complete=completing(lambda: PAPERS, True)
)
@click.option(
    "--size",
    type=Word(ALL_SIZES),
    help="Minutes, an hour, hours, or the paper's own. [default: quick, or the folder's]",
)
@click.option("--out", type=FILE, metavar="DIR", help="Where everything goes. [default: NAME-SIZE]")
@click.option("--format", type=Word(list(FORMATS)), multiple=True, help="Of the tables. [default: markdown and latex]")
@click.option(
    "--corpus",
    type=click.Path(path_type=Path, exists=True, file_okay=False),
    multiple=True,
    metavar="DIR",
    help="Look here for published instances before downloading them.",
)
@click.option("--name", help="The name of your column.")
@click.option("--show", is_flag=True, help="Print the experiment's file, to read or to copy.")
@click.option("--dry-run", is_flag=True, help="Check the file and estimate the cost, and run nothing.")
@click.option("--yes", "-y", is_flag=True, help="Start the size paper without asking.")
@jobs_flag
@retry_flag
@click.option("--shard", default="1/1", metavar="I/N", help="Run only the I-th of N parts, and make no tables.")
@scheduler_flag
@expect_flag
@encoding_flag
def command(source: str | None, size: str | None, show: bool, dry_run: bool, yes: bool, **flags: Any) -> int:
    """Run a paper's experiment, or your own, from its instances to its tables and verdicts.

    The same command again runs only what is missing. Search flags add a column of your own to every table, while
    the time and memory limits hold for all the runs. A FOLDER that it has made has all that is needed to run
    it again. With no argument, it lists the papers.
    """
    if source is None:
        _list_papers()
        return 0
    from csprun.base.text import read_text
    from csprun.experiments.source import source_named

    named = source_named(source)
    if show:
        click.echo(read_text(named.file).encode(), nl=False)
        return 0

    def may_start(estimate: str) -> bool:
        click.echo(estimate, err=not dry_run)
        must_ask = (size or named.size) == "paper" and not yes and sys.stdin.isatty()
        return not dry_run and (not must_ask or click.confirm("Start?", err=True))

    conducted = api.experiment(source, size=size, may_start=may_start, **given(flags))
    if conducted is None:
        return 0
    status = summarise(conducted.statuses, conducted.out)
    if conducted.outcome is None:
        click.echo("When every shard has ended, run this without --shard to make the tables.", err=True)
        return status
    return _print_outcome(conducted.outcome, conducted.out) or status
