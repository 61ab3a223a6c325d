"""`csprun promise`."""

import json
from pathlib import Path
from typing import Any

import click

from csprun.cli.batch import summarise
from csprun.cli.flags import given, search_flags
from csprun.cli.solve import exit_status
from csprun.errors import InputError
from csprun.options.resolution import resolve
from csprun.options.settings import flag

# A probe never backtracks, and takes its values at random.
_MEANINGLESS = (
    *(
        "val",
        "lookahead",
        "aging",
        "branching",
        "restarts",
        "restart_on",
        "last_conflict",
        "last_conflict_variant",
        "nogoods",
    ),
    *("probing", "freeze_weights", "solution_guided", "annotations", "node_limit", "backtrack_limit", "all"),
)


@search_flags("promise", but=["var"])
@click.command("promise")
@click.argument("paths", nargs=-1, required=True, type=click.Path(path_type=Path), metavar="PATH...")
@click.option(
    "--var", "orders", multiple=True, metavar="NAME", help="The variable order. With --out, repeat it for several."
)
@click.option("--exact", is_flag=True, help="Sum the tree's path products, in place of probing.")
@click.option("--runs", type=click.IntRange(1), default=100, show_default=True, help="Probe until this many successes.")
@click.option("--json", "as_json", is_flag=True, help="Print one object.")
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    metavar="FILE.csv",
    help="Write a row for each instance and order, with its search cost.",
)
@click.option("--jobs", "-j", type=click.IntRange(1, 1000), default=1, help="With --out: runs at a time.")
def command(
    paths: tuple[Path, ...],
    orders: tuple[str, ...],
    exact: bool,
    runs: int,
    as_json: bool,
    out: Path | None,
    jobs: int,
    **flags: Any,
) -> int:
    """Measure a variable order's promise: the chance that random values reach a solution with no backtrack."""
    from csprun.promise import PROMISE_COLUMNS, check_measurable, measure

    keys = {"preset": "promise", **given(flags)}
    settings = [resolve(**keys, var=order) for order in dict.fromkeys(orders) or [None]]
    for options in settings:
        check_measurable(options, exact)
    if out:
        from csprun.campaign.discovery import find_instances
        from csprun.campaign.jobs import Configuration
        from csprun.campaign.runner import Campaign

        configurations = [
            Configuration(options.var, options, [options.seed], promise=(exact, runs)) for options in settings
        ]
        return summarise(Campaign(find_instances(paths), configurations, out, columns=PROMISE_COLUMNS).run(jobs), out)

    if len(paths) > 1 or len(settings) > 1 or paths[0].is_dir():
        raise InputError("several instances or orders give rows: name their file with --out")
    for key in _MEANINGLESS:
        if keys.get(key, getattr(resolve("promise"), key)) != getattr(resolve("promise"), key):
            raise InputError(f"{flag(key)} has no meaning for a probe, which takes random values and never backtracks")
    result = measure(str(paths[0]), settings[0], exact, runs)
    status = exit_status(result)
    shown = ("promise",) if exact else ("promise", "low", "high", "paper_estimate", "successes", "probes")
    if as_json:
        print(
            json.dumps(
                {name: getattr(result, name) for name in ("instance", "config", "status", *shown, "time")}
                | {"exact": exact}
            )
        )
    elif result.promise is None:
        print(f"promise unknown ({result.status})")
    elif exact or not result.probes:
        print(f"promise {result.promise:.6g}{'' if result.promise else ' (there is no solution)'}")
    else:
        print(f"promise {result.promise:.4g} ({result.successes} successes in {result.probes} probes)")
        print(f"95% confidence interval {result.low:.4g} to {result.high:.4g}")
        print(f"the paper's estimate {result.paper_estimate:.4g} (the median of 1/probes over {runs} runs)")
    return status
