"""`csprun explain`."""

import click

from csprun import api
from csprun.cli.flags import given, search_flags
from csprun.cli.help import Command, complete_files


@search_flags("plain", but=["plugin", "interpret"])
@click.command("explain", cls=Command, examples=["csprun explain mine.py"])
@click.argument("file", metavar="PLUGIN.py", shell_complete=complete_files)
@click.argument("instance", required=False, shell_complete=complete_files)
def command(file: str, instance: str | None, **flags: object) -> None:
    """Tell which lines of a plugin stay slow, and why.

    With an INSTANCE, each of its classes also searches that for a while, which shows what depends on the data.
    """
    for line in api.explain(file, instance, **given(flags)):
        print(line, flush=True)
