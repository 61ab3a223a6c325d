"""`csprun check`."""

import sys
from pathlib import Path
from typing import Any

import click

from csprun.base.text import ESCAPED, decode, read_bytes
from csprun.cli.files import model_flags
from csprun.cli.help import Command, complete_files
from csprun.errors import CsprunError, Unsupported

SHOWN = 20


def _check_outputs(network: Any, text: str) -> int:
    from csprun.solving.completion import complete, stated_values

    valid, remark, objective = complete(network, *stated_values(text, network))
    if valid is None:
        raise Unsupported(f"it could not be checked: {remark}")
    print(f"INVALID\n  {remark}" if not valid else "OK" if objective is None else f"OK, objective {objective}")
    return int(not valid)


@click.command("check", cls=Command, examples=["csprun check queens.xml solution.txt"])
@click.argument("file", shell_complete=complete_files)
@click.argument("solution", shell_complete=complete_files)
@model_flags
def command(file: str, solution: str, **model: Any) -> int:
    """Check any solver's solution against an instance.

    SOLUTION is a file (- for standard input) with an <instantiation>, a solver's whole output, or the
    output of `solve --json`. The exit status is 1 if it is no solution.
    """
    from csprun.formats import load
    from csprun.formats.solutions import read_solution

    network = load(file, **model)
    try:
        text = decode(sys.stdin.buffer.read() if solution == "-" else read_bytes(Path(solution)), errors=ESCAPED)
        if network.outputs is not None:
            return _check_outputs(network, text)
        claim = read_solution(text, network)
    except CsprunError as error:
        raise error.at(solution) from None
    try:
        faults = claim.faults(network)
    except OverflowError as error:
        raise Unsupported(str(error), file) from None
    if faults:
        more = [f"and {len(faults) - SHOWN} more"] if len(faults) > SHOWN else []
        print("INVALID", *faults[:SHOWN], *more, sep="\n  ")
        return 1
    print("OK" if network.objective is None else f"OK, objective {claim.objective(network)}")
    return 0
