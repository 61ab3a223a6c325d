"""`csprun compare`."""

import math
import shlex
import sys
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from csprun.cli.commands.batch import results_path
from csprun.cli.files import FILE
from csprun.cli.flags import (
    given,
    jobs_flag,
    keep_output_flag,
    rows_flag,
    scheduler_flag,
    search_flags,
    warn_of_idle_options,
)
from csprun.cli.help import Command
from csprun.cli.verdict_flags import verdict_flags
from csprun.config.resolution import warn_of_unused_plugins
from csprun.config.settings import COUNTED_LIMITS
from csprun.errors import InputError, unknown
from csprun.verdicts import wording
from csprun.verdicts.effects import FEWEST, Effect, Rule, effect
from csprun.verdicts.metrics import TIMES, USUAL, Metric
from csprun.verdicts.race import Race

TIME_LIMIT = 10.0  # seconds, where no limit is given


def _configurations(keys: dict[str, Any], against: tuple[str, ...], seeds: int) -> list[Any]:
    from csprun.cli.baselines import baseline_keys
    from csprun.runs.campaign_file import configuration_of_flags

    if keys.keys().isdisjoint(("time_limit", *COUNTED_LIMITS)):
        keys["time_limit"] = TIME_LIMIT
    found: list[Any] = []
    for each in keys, *(baseline_keys(text, keys) for text in against or [None]):
        first = each.get("seed", 0)
        made = configuration_of_flags(each, range(first, first + seeds), unnamed=COUNTED_LIMITS)
        if first != keys.get("seed", 0) and any(made.name == other.name for other in found):
            made = replace(made, name=f"{made.name} seed={first}")
        for other in found:
            if made.name == other.name or (made.described, made.seeds) == (other.described, other.seeds):
                raise InputError(
                    f"{made.name!r} would be compared with itself: say with --against how the baseline differs"
                )
        warn_of_idle_options(made.options, made.name)
        found.append(made)
    warn_of_unused_plugins([made.options for made in found])
    return found


def _check(rule: Rule, instances: list[Any], configurations: list[Any]) -> None:
    families = len({instance.family for instance in instances})
    count = {"instance": len(instances), "family": families, "seed": len(configurations[0].seeds)}[rule.unit]
    if count < FEWEST:
        hint = "; for a verdict about these instances alone, add --unit seed" * (rule.unit == "instance")
        raise InputError(
            f"too few {rule.unit.replace('y', 'ie')}s for a verdict: it needs {FEWEST}, and has {count}{hint}"
        )
    if rule.metric.name not in (*USUAL, *TIMES, "restarts", "memory_mb") and not all(
        each.options.users() for each in configurations
    ):
        raise unknown("metric", rule.metric.name, USUAL)


class _Watcher:
    """Shows the interval as it narrows: on a terminal in place, and else a line now and then."""

    def __init__(self) -> None:
        self.shown: dict[str, tuple[float, int]] = {}

    def __call__(self, baseline: str, race: Race, found: Effect) -> None:
        when, entered = self.shown.get(baseline, (-math.inf, 0))
        if race.is_over or sys.stderr.isatty() or time.monotonic() > when + 10 or race.entered >= 1.3 * entered + 2:
            self.shown[baseline] = time.monotonic(), race.entered
            text = f"against {baseline}, after pair {race.entered}: {wording.figure(found.ratio)}"
            ending = "\n" if not sys.stderr.isatty() else "\x1b[K\n" if race.is_over else "\x1b[K\r"
            click.echo(f"{text} ({wording.interval(found)}){ending}", err=True, nl=False)


def _conclude(comparing: Any, baseline: str, level: float) -> None:
    race, rule = comparing.races[baseline], comparing.rule
    found, contests = race.effect, race.contests
    ratios = {
        family: effect(
            [each for each in contests if each.family == family], replace(rule, unit="instance", shift=found.shift)
        )
        for family in {each.family for each in contests}
    }
    losses = sorted(
        (each.ratio, family, each.instances) for family, each in ratios.items() if each.ratio > 1 + rule.margin
    )
    said = (
        wording.caveats(found)
        + ["the seeds change nothing, so it stopped; try --shuffle or --ties random"] * race.repeats
    )
    if found.verdict == "undecided" and not race.is_over:
        said.append("the budget is spent; a larger --budget goes on from here")
    for remark in said:
        click.echo(f"note: {remark}")
    click.echo(wording.sentence(comparing.candidate.name, baseline, found, rule, level))
    listed = ", ".join(f"{family} ({wording.figure(ratio)} times, on {count})" for ratio, family, count in losses[::-1])
    click.echo(f"It loses on {listed}." if losses else "It loses on no family that was tried.")


@search_flags(but=["trace"])
@click.command(
    "compare",
    cls=Command,
    examples=["csprun compare instances --preset plain --var frba --against dom/wdeg --metric nodes"],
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
@jobs_flag
@scheduler_flag
@keep_output_flag
@verdict_flags
def command(
    paths: tuple[Path, ...],
    against: tuple[str, ...],
    seeds: int | None,
    budget: float | None,
    out: Path,
    jobs: int,
    scheduler: str | None,
    **flags: Any,
) -> int:
    """Find out whether a configuration is better than its baselines, and stop as soon as that is settled.

    The flags give the configuration. Each PATH is an instance or a directory of them.
    With no limit given, a run has 10 s. The same command resumes.
    """
    from csprun.runs.discovery import find_instances
    from csprun.studies.comparing import Comparing

    rule = Rule(Metric(flags.pop("metric")), *(flags.pop(name) for name in ("alpha", "margin", "unit", "shift")))
    configurations = _configurations(given(flags), against, seeds or (100 if rule.unit == "seed" else 5))
    _check(rule, instances := find_instances(paths), configurations)
    comparing = Comparing(instances, configurations, results_path(out), rule, budget)
    comparing.run(jobs, scheduler, _Watcher())
    executions = {comparing.rows[key].get("execution") for key in comparing.taken}
    if rule.metric.is_time and executions - {None, "", "compiled"}:
        click.echo("warning: a plugin was interpreted, so its times do not measure it: see `csprun explain`", err=True)
    if comparing.doubtful:
        click.echo(
            f"!!! No verdict: {out} has wrong or contradictory answers on {', '.join(sorted(comparing.doubtful))}"
        )
        return 1
    for baseline in comparing.races:
        _conclude(comparing, baseline, 1 - rule.alpha)
    again = ["csprun", "report", str(out), "--table", "effects", "--by-family", "--metric", rule.metric.name]
    again += ["--baseline", configurations[1].name]
    click.echo(f"That took {len(comparing.taken):,} of {comparing.most_runs:,} runs. For more: {shlex.join(again)}")
    return 0
