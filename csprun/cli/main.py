"""The `csprun` command, which loads only the subcommand that is asked for and turns errors into exit statuses."""

import gc
import io
import os
import signal
import sys
from importlib import import_module
from typing import Any

import click

from csprun.cli import commands
from csprun.cli.help import Group
from csprun.errors import CsprunError, unknown, warnings_to
from csprun.version import VERSION

_SECTIONS: dict[str, tuple[str, ...]] = {
    "Everyday commands": ("solve", "batch", "report", "compare", "list"),
    "From an idea to a paper": ("tune", "ablate", "features"),
    "Experiments and instances": ("experiment", "download", "generate", "convert"),
    "Looking closer": ("replay", "check", "verify", "promise", "explain", "record"),
    "Setting up": ("completion", "register", "flatzinc"),
}
_LISTED = [name for names in _SECTIONS.values() for name in names]
_MODULES = [file[:-3] for file in sorted(os.listdir(commands.__path__[0])) if file[0] != "_" and file.endswith(".py")]
_SECTIONS["Other commands"] = tuple(name for name in _MODULES if name not in _LISTED)
COMMANDS = [*_LISTED, *_SECTIONS["Other commands"]]


class _Commands(Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> Any:
        if cmd_name in COMMANDS:
            return import_module(f"csprun.cli.commands.{cmd_name}").command
        if not ctx.resilient_parsing:  # which is a shell's completion
            raise unknown("command", cmd_name, COMMANDS)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for title, names in (section for section in _SECTIONS.items() if section[1]):
            with formatter.section(title):
                formatter.write_dl(
                    [(f"{name:10}", self.get_command(ctx, name).get_short_help_str(200)) for name in names]
                )


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    examples=["csprun batch instances --var dom --var dom/wdeg --time-limit 10", "csprun report results.csv"],
)
@click.version_option(VERSION, prog_name="csprun")
def csprun() -> None:
    """Compare constraint-satisfaction search heuristics on XCSP and MiniZinc benchmarks."""


class Terminated(KeyboardInterrupt):
    """SIGTERM unwinds a command as Ctrl-C does, so that it leaves no process and no draft behind."""


def _terminate(*_: object) -> None:
    raise Terminated


def _status() -> int:
    try:
        status = csprun(prog_name="csprun", standalone_mode=False)
        sys.stdout.flush()
        return status or 0
    except click.ClickException as error:
        error.show()
        return 2
    except CsprunError as error:
        click.echo(f"csprun: {error}", err=True)
        return error.exit_status
    except ModuleNotFoundError as error:  # an install may leave out the libraries that only reports need
        click.echo(f"csprun: this needs the Python package {error.name}, which is not installed", err=True)
        return 2
    except (click.Abort, KeyboardInterrupt) as stop:
        terminated = isinstance(stop.__cause__ or stop, Terminated)
        click.echo(f"csprun: {'terminated' if terminated else 'interrupted'}", err=True)
        return 128 + (signal.SIGTERM if terminated else signal.SIGINT)
    except BrokenPipeError:  # the reader has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except OSError as error:
        click.echo(f"csprun: {CsprunError(error.strerror or str(error), error.filename)}", err=True)
        return 2


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # or NumPy starts threads that spin on a run's time
    gc.set_threshold(1_000_000)  # imports and large tables make many objects, and hardly any cycles
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.encoding.lower() != "utf-8":
        sys.stdout.reconfigure(errors="backslashreplace")  # a name may hold what the terminal cannot show
    signal.signal(signal.SIGTERM, _terminate)
    os.register_at_fork(after_in_child=lambda: signal.signal(signal.SIGTERM, signal.SIG_DFL))
    with warnings_to(lambda text: click.echo(f"warning: {text}", err=True)):
        status = _status()
    gc.freeze()  # or the interpreter looks through them all once more as it exits
    sys.exit(status)
