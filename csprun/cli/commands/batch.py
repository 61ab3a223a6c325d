"""`csprun batch`."""

from collections import Counter
from pathlib import Path
from typing import Any

import click

from csprun import api
from csprun.cli.files import FILE, encoding_flag
from csprun.cli.flags import expect_flag, given, jobs_flag, keep_output_flag, retry_flag, scheduler_flag, search_flags
from csprun.cli.help import Command
from csprun.errors import InputError
from csprun.results.row import CERTIFIED, FAILED, NOT_CHECKED, STATUSES


def summarise(statuses: Counter[str], out: Path) -> int:
    counts = ", ".join(f"{statuses[status]} {status}" for status in STATUSES if statuses[status])
    click.echo(f"{statuses.total()} runs in {out}{counts and f': {counts}'}", err=True)
    return 1 if statuses["WRONG"] else 0


def _seeds(first: int | list[int] | None, count: int) -> list[int]:
    if isinstance(first, list):
        raise InputError("either repeat --seed, or give --seeds")
    return [(first or 0) + offset for offset in range(count)]


@search_flags(but=["trace"], multiplies=True)
@click.command(
    "batch",
    cls=Command,
    examples=[
        "csprun batch instances --var dom --var dom/wdeg --time-limit 10",
        "csprun batch instances --preset paper-1 --weighting H1 --weighting H2 --backtrack-limit 100000",
        "csprun batch instances --config campaign.toml --out rows.csv --jobs 2",
    ],
)
@click.argument("paths", nargs=-1, type=FILE, metavar="PATH...")
@click.option("--config", type=FILE, metavar="FILE.toml", help="A campaign file, in place of the search flags.")
@click.option(
    "--out", type=FILE, metavar="FILE.csv", default="results.csv", show_default=True, help="Where the rows go."
)
@click.option("--seeds", type=click.IntRange(1, 100_000), metavar="N", help="Run each with N seeds, from 0 or --seed.")
@click.option("--name", help="The name of the configuration. For several, write what varies as in {var}.")
@jobs_flag
@retry_flag
@click.option("--shard", default="1/1", metavar="I/N", help="Run only the I-th of N parts of the campaign.")
@scheduler_flag
@expect_flag
@click.option(
    "--censored",
    type=FILE,
    metavar="FIRST.csv",
    help="Run again, at twice the limit, the timeouts of FIRST.csv on instances that some run solved.",
)
@click.option("--wall-limit", type=float, help="Seconds of wall time. [default: 3 × the time limit + 3]")
@click.option(
    "--flatten-limit", type=float, help="CPU seconds for flattening a MiniZinc model. [default: the time limit]"
)
@keep_output_flag
@click.option("--certify", is_flag=True, default=None, help="Prove each UNSAT and each OPTIMUM, and check the proof.")
@click.option("--keep-proofs", is_flag=True, default=None, help="Certify, and keep the proofs in FILE.csv.runs.")
@click.option("--proof-limit", type=float, help="CPU seconds for certifying a run. [default: 20 × the time limit + 10]")
@click.option("--dry-run", is_flag=True, help="List the runs that are missing, and run nothing.")
@encoding_flag
def command(paths: tuple[Path, ...], config: Path | None, out: Path, dry_run: bool, **flags: Any) -> int:
    """Run instances × configurations × seeds, one CSV row a run.

    Each PATH is an instance or a directory of them. Repeat a search flag to run each of its values, in every
    combination with the others. The same command again runs only what is missing.
    """
    if count := flags.pop("seeds"):
        flags["seed"] = _seeds(flags["seed"], count)
    campaign = api.campaign(paths, config, out=out, **given(flags))
    instances, configurations, answers = campaign.instances, campaign.configurations, campaign.means.answers
    if answers:
        known = sum(answers.find(instance) is not None for instance in instances)
        click.echo(f"{flags['expect']} has answers for {known} of the {len(instances)} instances", err=True)
    if dry_run:
        count = 0
        for job in campaign.missing():
            print(*job.key, sep="\t")
            count += 1
        click.echo(f"{count} runs to do: {len(instances)} instances, {len(configurations)} configurations", err=True)
        return 0
    statuses = campaign.run()
    for remark in dict.fromkeys(each.remark for each in campaign.configurations if each.remark):
        click.echo(f"note: {remark}", err=True)
    status = summarise(statuses, out)
    if any(configuration.certifies for configuration in configurations):
        counts = ", ".join(f"{campaign.certifications[word]} {word}" for word in (CERTIFIED, NOT_CHECKED, FAILED))
        click.echo(f"Of their proofs: {counts}", err=True)
    return status
