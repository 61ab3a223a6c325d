"""`csprun compare`."""

import json
import math
import shlex
import sys
import time
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from csprun import api
from csprun.cli.files import FILE
from csprun.cli.flags import (
    given,
    jobs_flag,
    json_flag,
    keep_output_flag,
    note_preset,
    rows_flag,
    scheduler_flag,
    search_flags,
)
from csprun.cli.help import Command
from csprun.cli.verdict_flags import verdict_flags

if TYPE_CHECKING:
    from csprun.verdicts.race import Race


class _Watcher:
    """Shows the interval as it narrows: on a terminal in place, and else a line now and then."""

    def __init__(self) -> None:
        self.shown: dict[str, tuple[float, int]] = {}

    def __call__(self, baseline: str, race: "Race") -> None:
        from csprun.verdicts import wording

        when, entered = self.shown.get(baseline, (-math.inf, 0))
        if race.is_over or sys.stderr.isatty() or time.monotonic() > when + 10 or race.entered >= 1.3 * entered + 2:
            self.shown[baseline] = time.monotonic(), race.entered
            effects = [f"{wording.figure(each.ratio)} ({wording.interval(each)})" for each in race.judgement.effects]
            ending = "\n" if not sys.stderr.isatty() else "\x1b[K\n" if race.is_over else "\x1b[K\r"
            click.echo(
                f"against {baseline}, after pair {race.entered}: {', '.join(effects)}{ending}", err=True, nl=False
            )


@search_flags(but=["trace"])
@click.command(
    "compare",
    cls=Command,
    examples=["csprun compare instances --preset plain --var frba --against dom/wdeg --metric nodes"],
    for_several="give the other values with --against, or run them all with `csprun batch`",
)
@click.argument("paths", nargs=-1, required=True, type=FILE, metavar="PATH...")
@click.option(
    "--against",
    multiple=True,
    metavar="FLAGS",
    help="How a baseline differs, as '--var dom' or var=dom; or a preset, a solver or a variable order. "
    "May be repeated. [default: the preset]",
)
@click.option("--name", help="The candidate's name.")
@click.option(
    "--seeds",
    type=click.IntRange(1, 100_000),
    help="At most this many for each instance. [default: 5; 100 with --unit seed]",
)
@click.option(
    "--budget",
    type=click.FloatRange(0, min_open=True),
    metavar="SECONDS",
    help="Start no run once all have used this CPU time.",
)
@rows_flag("compare.csv")
@json_flag
@jobs_flag
@scheduler_flag
@keep_output_flag
@verdict_flags
def command(paths: tuple[Path, ...], out: Path, as_json: bool, **flags: Any) -> None:
    """Find out whether a configuration is better than its baselines, and stop as soon as that is settled.

    The flags give the configuration. Each PATH is an instance or a directory of them.
    With no limit given, a run has 10 s. The same command resumes.
    """
    compared = api.compare(paths, out=out, watch=_Watcher(), **given(flags))
    note_preset(flags, compared.config)
    if as_json:
        click.echo(json.dumps(compared.as_data()))
        return
    again = ["csprun", "report", str(out), "--table", "effects", "--by-family"]
    again += ["--metric", flags["metric"]] if flags["metric"] else []
    again += ["--baseline", compared.duels[0].baseline]
    click.echo(compared)
    click.echo(f"That took {compared.runs:,} of {compared.most_runs:,} runs. For more: {shlex.join(again)}")
