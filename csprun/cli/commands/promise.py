"""`csprun promise`."""

import json
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from csprun.cli.commands.batch import campaign_with_flags, results_path, summarise
from csprun.cli.commands.solve import exit_status
from csprun.cli.files import FILE
from csprun.cli.flags import given, search_flags
from csprun.cli.help import Command, completing
from csprun.config.registry import VARIABLE_ORDERS
from csprun.config.resolution import resolve, warn_of_unused_plugins
from csprun.config.settings import flag
from csprun.errors import InputError
from csprun.results.row import OF_MISTAKES

# A probe never backtracks, and takes its values at random.
_MEANINGLESS = (
    *(
        "val",
        "lookahead",
        "top_depth",
        "training",
        "aging",
        "branching",
        "restarts",
        "restart_on",
        "last_conflict",
        "last_conflict_variant",
        "nogoods",
    ),
    *(
        "probing",
        "freeze_weights",
        "solution_guided",
        "annotations",
        "node_limit",
        "backtrack_limit",
        "work_limit",
        "all",
    ),
)


def _write_rows(
    paths: Sequence[Path], configurations: Sequence[Any], method: tuple[bool, int], out: Path, jobs: int
) -> int:
    from csprun.runs.campaign import Campaign
    from csprun.runs.discovery import find_instances
    from csprun.solving.promise import PROMISE_COLUMNS, check_measurable

    for configuration in configurations:
        if configuration.outside:
            raise InputError(f"the promise of the outside solver {configuration.name} cannot be measured")
        check_measurable(configuration.options, method[0])
    measuring = [replace(configuration, promise=method) for configuration in configurations]
    campaign = Campaign(find_instances(paths), measuring, results_path(out), columns=PROMISE_COLUMNS)
    return summarise(campaign.run(jobs), out)


def _print_one(path: Path, keys: dict[str, Any], exact: bool, runs: int, as_json: bool) -> int:
    from csprun.solving.promise import check_measurable, measure

    options, usual = resolve(**keys), resolve("promise")
    for key in _MEANINGLESS:
        if key in keys and keys[key] != getattr(usual, key):
            raise InputError(f"{flag(key)} has no meaning for a probe, which takes random values and never backtracks")
    check_measurable(options, exact)
    warn_of_unused_plugins([options])
    result = measure(str(path), options, exact, runs)
    status = exit_status(result)
    if as_json:
        shown = ("promise",) if exact else ("promise", "low", "high", "paper_estimate", "successes", "probes")
        mistakes = OF_MISTAKES[:1] if exact else OF_MISTAKES
        fields = {name: getattr(result, name) for name in ("instance", "config", "status", *shown, *mistakes, "time")}
        print(json.dumps({**fields, "exact": exact}))
    elif result.promise is None:
        print(f"promise unknown ({result.status})")
    elif exact or not result.probes:
        print(f"promise {result.promise:.6g}{'' if result.promise else ' (there is no solution)'}")
    else:
        print(f"promise {result.promise:.4g} ({result.successes} successes in {result.probes} probes)")
        print(f"95% confidence interval {result.low:.4g} to {result.high:.4g}")
        print(f"the paper's estimate {result.paper_estimate:.4g} (the median of 1/probes over {runs} runs)")
    if not as_json and result.mistake_size:
        interval = (
            f" (95% interval {result.mistake_low:.4g} to {result.mistake_high:.4g})" if result.mistake_low else ""
        )
        print(f"fail-firstness: a mistake takes {result.mistake_size:.4g} nodes to refute{interval}")
    return status


@search_flags("promise", but=["var", "trace", "propagator"])
@click.command("promise", cls=Command, examples=["csprun promise queens.xml --var dom --exact"])
@click.argument("paths", nargs=-1, required=True, type=FILE, metavar="PATH...")
@click.option(
    "--var",
    "orders",
    multiple=True,
    metavar="NAME",
    shell_complete=completing(lambda: VARIABLE_ORDERS),
    help="The variable order. With --out, repeat it for several.",
)
@click.option("--exact", is_flag=True, help="Sum the tree's path products, in place of probing.")
@click.option("--runs", type=click.IntRange(1), default=100, show_default=True, help="Probe until this many successes.")
@click.option("--json", "as_json", is_flag=True, help="Print one object.")
@click.option(
    "--out", type=FILE, metavar="FILE.csv", help="Write a row for each instance and order, with its search cost."
)
@click.option("--config", type=FILE, metavar="FILE.toml", help="With --out: a campaign file, in place of the flags.")
@click.option("--jobs", "-j", type=click.IntRange(1, 1000), default=1, help="With --out: runs at a time.")
def command(
    paths: tuple[Path, ...],
    orders: tuple[str, ...],
    exact: bool,
    runs: int,
    as_json: bool,
    out: Path | None,
    config: Path | None,
    jobs: int,
    **flags: Any,
) -> int:
    """Measure a variable order's promise and its fail-firstness.

    Promise is the chance that random values reach a solution with no backtrack. Fail-firstness is measured by the mean
    number of nodes that it takes to refute a wrong decision.
    """
    keys = {"preset": "promise", **given(flags)}
    if out is None:
        if config or len(paths) > 1 or len(orders) > 1 or paths[0].is_dir():
            raise InputError("several instances or orders give rows: name their file with --out")
        return _print_one(paths[0], {**keys, "var": orders[0] if orders else None}, exact, runs, as_json)

    from csprun.runs.campaign_file import configuration_of

    if config:
        configurations = campaign_with_flags(config, given({**flags, "var": orders}))
    else:
        keys |= {"name": "{var}", "seeds": [keys.get("seed", 0)]}
        each = [{**keys, "var": order} for order in dict.fromkeys(orders)] or [keys]
        configurations = [configuration_of(order, Path(), []) for order in each]
        warn_of_unused_plugins([configuration.options for configuration in configurations])
    return _write_rows(paths, configurations, (exact, runs), out, jobs)
