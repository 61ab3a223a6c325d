"""`csprun record`."""

from pathlib import Path
from typing import Any

import click

from csprun.cli.files import FILE, refuse_misleading
from csprun.cli.flags import given, search_flags
from csprun.cli.help import Command
from csprun.config.resolution import resolve
from csprun.outputs import kinds
from csprun.outputs.writing import refuse_loss, writing


@search_flags("plain", but=["trace"])
@click.command("record", cls=Command, examples=["csprun record instances/random --var dom/wdeg --out decisions.csv"])
@click.argument("paths", nargs=-1, required=True, type=FILE, metavar="PATH...")
@click.option("--out", type=FILE, required=True, metavar="FILE.csv", help="It may end in .gz or .xz.")
@click.option("--decisions", type=click.IntRange(1), default=1000, show_default=True, help="To keep of each search.")
def command(paths: tuple[Path, ...], out: Path, decisions: int, **flags: Any) -> None:
    """Record a heuristic's decisions, as a data set to learn from.

    There is a row for each future variable at each decision, with its features and its score.
    """
    import pandas as pd

    from csprun.base.bars import Bar
    from csprun.formats import load
    from csprun.runs.discovery import find_instances
    from csprun.solving.imitation import decisions_of

    options, instances = given(flags), find_instances(paths)
    resolve(preset := options.pop("preset", "plain"), **options)
    refuse_misleading(out, "the decisions", [".csv", ".gz", ".xz"])
    refuse_loss(out, kinds.DECISIONS)
    frames = [
        decisions_of(load(each.path, each.data), preset, decisions, options).assign(instance=each.name)
        for each in Bar(instances, unit="instance", disable=None, leave=False)
    ]
    rows = pd.concat([frame for frame in frames if len(frame)] or frames)
    with writing(out, kinds.DECISIONS) as file:
        rows.to_csv(file, mode="wb", index=False)
    click.echo(f"{rows.chosen.sum():,} decisions on {len(instances)} instances in {out}", err=True)
