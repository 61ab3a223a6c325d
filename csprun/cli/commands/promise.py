"""`csprun promise`."""

import json
from pathlib import Path
from typing import TYPE_CHECKING

import click

from csprun import api
from csprun.cli.commands.batch import summarise
from csprun.cli.commands.solve import exit_status
from csprun.cli.files import FILE
from csprun.cli.flags import given, search_flags
from csprun.cli.help import Command, completing
from csprun.config.registry import VARIABLE_ORDERS
from csprun.errors import InputError
from csprun.results.row import OF_MISTAKES

if TYPE_CHECKING:
    from csprun.solving.promise import Measurement


def _print_one(result: "Measurement", exact: bool, runs: int, as_json: bool) -> int:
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
    **flags: object,
) -> int:
    """Measure a variable order's promise and its fail-firstness.

    Promise is the chance that random values reach a solution with no backtrack. Fail-firstness is measured by the mean
    number of nodes that it takes to refute a wrong decision.
    """
    if out:
        keys = given({**flags, "var": orders})
        return summarise(api.promises(paths, config, out=out, exact=exact, runs=runs, jobs=jobs, **keys), out)
    if config or len(paths) > 1 or len(orders) > 1 or paths[0].is_dir():
        raise InputError("several instances or orders give rows: name their file with --out")
    keys = given({**flags, "var": orders[0] if orders else None})
    return _print_one(api.promise(paths[0], exact=exact, runs=runs, **keys), exact, runs, as_json)
