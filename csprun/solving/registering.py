"""Makes csprun one of MiniZinc's solvers."""

import shlex
import sys
from pathlib import Path

from csprun.config.settings import FIELDS, OF_MINIZINC, flag
from csprun.formats.minizinc.library import write_configuration, write_library
from csprun.outputs import kinds
from csprun.outputs.writing import save


def _own_flags() -> list[list[str]]:
    """Each with its meaning, its type and its default. MiniZinc passes on only those that its user gives."""
    flags = [["--preset", "The configuration that the other flags change.", "string", ""]]
    for name, option in FIELDS.items():
        about, kind = option.metadata["meaning"], option.metadata["kind"]
        if name not in OF_MINIZINC and kind is bool:
            flags += [
                [flag(name), about, "bool", "false"],
                [flag(f"no_{name}"), f"The opposite of {flag(name)}.", "bool", "false"],
            ]
        elif name not in OF_MINIZINC:
            flags.append([flag(name), about, "string", ""])
    return flags


def register(folder: Path) -> Path:
    """Return the solver's configuration file."""
    home = folder.expanduser().absolute() / "csprun"
    script, standard = home / "fzn-csprun", "-a -i -n -f -p -r -s -t".split()
    configuration = write_library(home / "library", executable=str(script), stdFlags=standard, extraFlags=_own_flags())
    save(script, kinds.REGISTRATION, f'#!/bin/sh\nexec {shlex.quote(sys.executable)} -P -m csprun flatzinc "$@"\n')
    script.chmod(0o755)
    write_configuration(home.with_suffix(".msc"), configuration)
    return home.with_suffix(".msc")
