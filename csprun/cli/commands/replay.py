"""`csprun replay`."""

from pathlib import Path

import click

from csprun import api
from csprun.cli.files import FILE
from csprun.cli.help import Command, complete_files


@click.command("replay", cls=Command, examples=["csprun replay rows.csv --instance 'queens*' --command"])
@click.argument("file", type=FILE, metavar="ROWS.csv|FOLDER")
@click.option("--instance", multiple=True, metavar="PATTERN", help="Only these instances.")
@click.option("--config", multiple=True, metavar="PATTERN", help="Only these configurations.")
@click.option("--seed", multiple=True, metavar="SEED", help="Only these seeds.")
@click.option("--family", multiple=True, metavar="PATTERN", help="Only these families.")
@click.option("--status", multiple=True, metavar="STATUS", help="Only the rows with these statuses.")
@click.option("--command", "as_command", is_flag=True, help="Print each row's `solve` command, and run nothing.")
@click.option("--instances", type=FILE, multiple=True, metavar="DIR", help="Where the instances are now.")
@click.option(
    "--plugin", multiple=True, metavar="FILE.py", shell_complete=complete_files, help="Where the plugins are now."
)
@click.option("--run-commands", is_flag=True, help="Allow the programs that rows name as their `command` to be run.")
@click.option("--jobs", "-j", type=click.IntRange(1, 1000), default=1, help="Runs at a time.")
def command(file: Path, as_command: bool, run_commands: bool, jobs: int, **choice: object) -> int:
    """Run rows again with their recorded options, and say whether their counters repeat. The file is not changed.

    A FOLDER is that of an experiment.
    """
    if as_command:
        print(*api.solve_commands(file, **choice), sep="\n")
        return 0
    status = 0
    for repeat in api.replay(file, run_commands=run_commands, jobs=jobs, **choice):
        print(repeat, flush=True)
        status |= not repeat.stands
    return status
