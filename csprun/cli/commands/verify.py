"""`csprun verify`."""

import click

from csprun import api
from csprun.cli.files import model_flags
from csprun.cli.help import Command, complete_files


@click.command(
    "verify", cls=Command, examples=["csprun solve pigeons.xml --proof p.txt", "csprun verify pigeons.xml p.txt"]
)
@click.argument("file", shell_complete=complete_files)
@click.argument("proof", shell_complete=complete_files)
@model_flags
def command(file: str, proof: str, **model: object) -> int:
    """Check a proof that there is no solution, or no better one.

    PROOF comes from `solve --proof`. The exit status is 1 unless every step of it is confirmed.
    """
    verification = api.verify(file, proof, progress=True, **model)
    print(verification)
    return 0 if verification else 1
