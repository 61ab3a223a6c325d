"""`csprun features`."""

from pathlib import Path

import click

from csprun.cli.files import FILE, refuse_misleading
from csprun.cli.flags import jobs_flag
from csprun.cli.help import Command
from csprun.outputs import kinds
from csprun.outputs.writing import refuse_loss, save


@click.command("features", cls=Command, examples=["csprun features instances --out features.csv"])
@click.argument("paths", nargs=-1, required=True, type=FILE, metavar="PATH...")
@click.option("--out", type=FILE, metavar="FILE.csv", help="[default: standard output]")
@jobs_flag
def command(paths: tuple[Path, ...], out: Path | None, jobs: int) -> None:
    """Describe each instance by numbers, for `report --features`."""
    from csprun.results.spreadsheet import line_of
    from csprun.runs.describing import describe
    from csprun.runs.discovery import find_instances

    instances = find_instances(paths)
    if out:
        refuse_misleading(out, "the features", [".csv"])
        refuse_loss(out, kinds.FEATURES)
    frame = describe(instances, jobs)
    text = "".join(map(line_of, [list(frame), *frame.astype(object).where(frame.notna(), None).to_numpy().tolist()]))
    if out:
        save(out, kinds.FEATURES, text)
    else:
        click.echo(text, nl=False)
