"""`csprun batch`."""

import re
from collections import Counter
from pathlib import Path
from typing import Any

import click

from csprun.cli.files import FILE, encoding_flag, refuse_misleading
from csprun.cli.flags import (
    expect_flag,
    given,
    jobs_flag,
    keep_output_flag,
    retry_flag,
    scheduler_flag,
    search_flags,
    warn_of_idle_options,
)
from csprun.cli.help import Command
from csprun.config.resolution import warn_of_unused_plugins
from csprun.config.settings import flag
from csprun.errors import InputError
from csprun.results.row import CERTIFIED, FAILED, NOT_CHECKED, STATUSES


def shard_of(text: str) -> tuple[int, int]:
    parts = re.fullmatch(r"(\d{1,9})/(\d{1,9})", text)
    if not parts or not int(parts[1]) <= int(parts[2]) > 0:
        raise InputError(f"--shard must be I/N, with I from 1 to N (or from 0 to N-1), not {text!r}")
    return int(parts[1]), int(parts[2])


def campaign_with_flags(path: Path, flags: dict[str, Any]) -> list[Any]:
    from csprun.runs.campaign_file import OVERRIDES, read_campaign

    for key in sorted(flags.keys() - set(OVERRIDES)):
        raise InputError(f"with --config, {flag(key)} belongs in the campaign file")
    return read_campaign(path, flags)


def results_path(out: Path) -> Path:
    """A file that is there already is judged by what it holds."""
    if not out.exists():
        refuse_misleading(out, "the rows", [".csv"])
    return out


def summarise(statuses: Counter[str], out: Path) -> int:
    counts = ", ".join(f"{statuses[status]} {status}" for status in STATUSES if statuses[status])
    click.echo(f"{statuses.total()} runs in {out}{counts and f': {counts}'}", err=True)
    return 1 if statuses["WRONG"] else 0


@search_flags(but=["trace"])
@click.command(
    "batch",
    cls=Command,
    examples=[
        "csprun batch instances --preset plain --var frba --time-limit 10 --out rows.csv",
        "csprun batch instances --config campaign.toml --out rows.csv --jobs 2",
    ],
)
@click.argument("paths", nargs=-1, type=FILE, metavar="PATH...")
@click.option(
    "--config", type=FILE, metavar="FILE.toml", help="The campaign. Without it, the flags give one configuration."
)
@click.option(
    "--out", type=FILE, metavar="FILE.csv", default="results.csv", show_default=True, help="Where the rows go."
)
@click.option("--name", help="The name of the configuration that the flags give.")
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
def command(
    paths: tuple[Path, ...],
    config: Path | None,
    out: Path,
    name: str | None,
    jobs: int,
    retry: str,
    shard: str,
    scheduler: str | None,
    expect: Path | None,
    censored: Path | None,
    dry_run: bool,
    **flags: Any,
) -> int:
    """Run instances × configurations × seeds, one CSV row a run.

    Each PATH is an instance or a directory of them. The same command again runs only what is missing.
    """
    from csprun.runs.answers import Answers
    from csprun.runs.campaign import Campaign, statuses_to_retry
    from csprun.runs.campaign_file import configuration_of_flags, pairs_in
    from csprun.runs.discovery import find_instances

    keys, listed = given({**flags, "name": name}), pairs_in(config) if config else []
    if not paths and not listed:
        raise click.UsageError("Missing argument 'PATH...'.")
    if config:
        configurations = campaign_with_flags(config, keys)
    else:
        configurations = [configuration_of_flags(keys, [keys.get("seed", 0)])]
        warn_of_unused_plugins([configurations[0].options])
    for configuration in configurations:
        warn_of_idle_options(configuration.options, configuration.name)
    campaign = Campaign(
        find_instances(paths, listed), configurations, results_path(out), shard_of(shard), statuses_to_retry(retry)
    )
    answers = Answers(expect) if expect else None
    if answers:
        known = sum(answers.find(instance) is not None for instance in campaign.instances)
        click.echo(f"{expect} has answers for {known} of the {len(campaign.instances)} instances", err=True)
    if censored:
        campaign.censored(censored)
    if dry_run:
        count = 0
        for job in campaign.missing(campaign.finished()):
            print(*job.key, sep="\t")
            count += 1
        click.echo(
            f"{count} runs to do: {len(campaign.instances)} instances, {len(configurations)} configurations", err=True
        )
        return 0
    status = summarise(campaign.run(jobs, scheduler, answers), out)
    if any(configuration.certifies for configuration in configurations):
        counts = ", ".join(f"{campaign.certifications[word]} {word}" for word in (CERTIFIED, NOT_CHECKED, FAILED))
        click.echo(f"Of their proofs: {counts}", err=True)
    return status
