"""`csprun register`."""

from pathlib import Path

import click

from csprun import api
from csprun.cli.files import FILE
from csprun.cli.help import Command


@click.command("register", cls=Command, examples=["csprun register"])
@click.option(
    "--folder", type=FILE, default="~/.minizinc/solvers", show_default=True, help="One that MiniZinc searches."
)
def command(folder: Path) -> None:
    """Make csprun one of MiniZinc's solvers, for `minizinc --solver csprun`. Run it again after an upgrade."""
    print(
        f"Wrote {api.register(folder)} and the folder beside it; delete both to undo this. "
        "Try: minizinc --solver csprun model.mzn"
    )
