"""`csprun completion`."""

import click

from csprun.cli.help import Command
from csprun.cli.verdict_flags import Word


@click.command("completion", cls=Command, examples=['eval "$(csprun completion bash)"'])
@click.argument("shell", type=Word(["bash", "zsh", "fish"]))
@click.pass_context
def command(context: click.Context, shell: str) -> None:
    """Print the script with which a shell completes commands, flags and the names of heuristics."""
    from click.shell_completion import shell_complete

    shell_complete(context.find_root().command, {}, "csprun", "_CSPRUN_COMPLETE", f"{shell}_source")
