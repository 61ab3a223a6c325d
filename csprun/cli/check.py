"""`csprun check`."""

import sys
from pathlib import Path

import click

from csprun.errors import CsprunError, Unsupported
from csprun.text import decode, read_text

SHOWN = 20


@click.command("check")
@click.argument("file")
@click.argument("solution")
@click.option("--data", help="For a PyCSP3 model: its data, as a file or as values.")
@click.option("--variant", help="For a PyCSP3 model: its variant.")
def command(file: str, solution: str, data: str | None, variant: str | None) -> int:
    """Check any solver's solution against an instance.

    SOLUTION is a file (- for standard input) with an <instantiation>, a solver's whole output, or the
    output of `solve --json`. The exit status is 1 if it is no solution.
    """
    from csprun.formats import load
    from csprun.formats.solutions import read_solution

    network = load(file, data, variant)
    try:
        claim = read_solution(
            decode(sys.stdin.buffer.read()) if solution == "-" else read_text(Path(solution)), network
        )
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
