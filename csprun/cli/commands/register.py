"""`csprun register`."""

import shlex
import sys
from pathlib import Path

import click

from csprun.cli.commands.flatzinc import STANDARD
from csprun.cli.files import FILE
from csprun.cli.help import Command
from csprun.config.settings import FIELDS, flag
from csprun.outputs import kinds
from csprun.outputs.writing import save


def _own_flags() -> list[list[str]]:
    """Each with its meaning, its type and its default. MiniZinc passes on only those that its user gives."""
    flags = [["--preset", "The configuration that the other flags change.", "string", "default"]]
    for name, option in FIELDS.items():
        about, kind = option.metadata["meaning"], option.metadata["kind"]
        if name not in STANDARD and kind is bool:
            flags += [
                [flag(name), about, "bool", "false"],
                [flag(f"no_{name}"), f"The opposite of {flag(name)}.", "bool", "false"],
            ]
        elif name not in STANDARD:
            flags.append([flag(name), about, "string", ""])
    return flags


@click.command("register", cls=Command, examples=["csprun register"])
@click.option(
    "--folder", type=FILE, default="~/.minizinc/solvers", show_default=True, help="One that MiniZinc searches."
)
def command(folder: Path) -> None:
    """Make csprun one of MiniZinc's solvers, for `minizinc --solver csprun`. Run it again after an upgrade."""
    from csprun.formats.minizinc.library import write_configuration, write_library

    home = folder.expanduser().absolute() / "csprun"
    script, standard = home / "fzn-csprun", "-a -i -n -f -r -s -t".split()
    configuration = write_library(home / "library", executable=str(script), stdFlags=standard, extraFlags=_own_flags())
    save(script, kinds.REGISTRATION, f'#!/bin/sh\nexec {shlex.quote(sys.executable)} -P -m csprun flatzinc "$@"\n')
    script.chmod(0o755)
    write_configuration(home.with_suffix(".msc"), configuration)
    print(
        f"Wrote {home}.msc and the folder beside it; delete both to undo this. Try: minizinc --solver csprun model.mzn"
    )
