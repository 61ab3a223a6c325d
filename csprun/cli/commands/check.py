"""`csprun check`."""

import sys

import click

from csprun import api
from csprun.cli.files import model_flags
from csprun.cli.help import Command, complete_files


@click.command("check", cls=Command, examples=["csprun check queens.xml solution.txt"])
@click.argument("file", shell_complete=complete_files)
@click.argument("solution", shell_complete=complete_files)
@model_flags
def command(file: str, solution: str, **model: object) -> int:
    """Check any solver's solution against an instance.

    SOLUTION is a file (- for standard input) with an <instantiation>, a solver's whole output, or the
    output of `solve --json`. The exit status is 1 if it is no solution.
    """
    checked = api.check(file, sys.stdin.buffer.read() if solution == "-" else solution, **model)
    print(checked)
    return 0 if checked else 1
