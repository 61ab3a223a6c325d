"""`csprun experiment`."""

import sys
from pathlib import Path
from typing import Any

import click

from csprun.cli.commands.batch import shard_of, summarise
from csprun.cli.files import FILE, encoding_flag
from csprun.cli.flags import (
    expect_flag,
    given,
    jobs_flag,
    retry_flag,
    scheduler_flag,
    search_flags,
    warn_of_idle_options,
)
from csprun.cli.help import Command, completing
from csprun.cli.verdict_flags import Word
from csprun.errors import warnings_to
from csprun.experiments import ALL_SIZES, PAPERS
from csprun.report import FORMATS


def _list_papers() -> None:
    import tomllib

    for name, path in PAPERS.items():
        print(f"{name}  {tomllib.loads(path.read_text('utf-8'))['title']}")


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
@click.argument("source", required=False, metavar="paper-N|FILE.toml", shell_complete=completing(lambda: PAPERS, True))
@click.option(
    "--size",
    type=Word(ALL_SIZES),
    default="quick",
    show_default=True,
    help="Minutes, an hour, hours, or the paper's own.",
)
@click.option("--out", type=FILE, metavar="DIR", help="Where everything goes. [default: NAME-SIZE]")
@click.option(
    "--format", "forms", type=Word(list(FORMATS)), multiple=True, help="Of the tables. [default: markdown and latex]"
)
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
def command(
    source: str | None,
    size: str,
    out: Path | None,
    forms: tuple[str, ...],
    corpus: tuple[Path, ...],
    show: bool,
    dry_run: bool,
    yes: bool,
    jobs: int,
    retry: str,
    shard: str,
    scheduler: str | None,
    expect: Path | None,
    **flags: Any,
) -> int:
    """Run a paper's experiment, or your own, from its instances to its tables and verdicts.

    The same command again runs only what is missing. Search flags add a column of your own to every table, while
    the time and memory limits hold for all the runs. With no argument, it lists the papers.
    """
    if source is None:
        _list_papers()
        return 0
    from csprun.base.text import read_text
    from csprun.experiments import running
    from csprun.experiments.experiment import Experiment, file_named
    from csprun.runs.answers import Answers
    from csprun.runs.campaign import statuses_to_retry

    path = file_named(source)
    if show:
        click.echo(read_text(path).encode(), nl=False)
        return 0
    out, heard = out or Path(f"{path.stem}-{size}"), list[str]()
    experiment = Experiment(path, size, given(flags))
    for column in experiment.yours:
        warn_of_idle_options(column.configuration.options, column.name)
    means = running.Means(
        jobs, scheduler, shard_of(shard), statuses_to_retry(retry), Answers(expect) if expect else None
    )
    click.echo(running.estimate(experiment, means), err=not dry_run)
    if dry_run:
        return 0
    if size == "paper" and not yes and sys.stdin.isatty() and not click.confirm("Start?", err=True):
        return 0

    def hear(text: str) -> None:
        heard.append(text)
        click.echo(f"warning: {text}", err=True)

    with warnings_to(hear):
        out.mkdir(parents=True, exist_ok=True)
        click.echo("Gathering the instances...", err=True)
        instances = experiment.instances(out, corpus, jobs)
    status = summarise(running.run(experiment, instances, out, means), out)
    if means.shard[1] > 1:
        click.echo("When every shard has ended, run this without --shard to make the tables.", err=True)
        return status
    from csprun.experiments.outcome import Outcome
    from csprun.experiments.publishing import PAGE, publish
    from csprun.report.formats import render

    with warnings_to(hear):
        outcome = Outcome(experiment, instances, out)
    publish(outcome, out, forms or ("markdown", "latex"), heard)
    shown = outcome.tables[0][1] if outcome.tables and (experiment.yours or not outcome.claims) else []
    click.echo(render([*shown, *filter(None, [outcome.claims])], "text", outcome.alarms).encode(), nl=False)
    click.echo(f"The tables and figures are in {out}, and all together in {out / PAGE}", err=True)
    return 1 if outcome.alarms else status
