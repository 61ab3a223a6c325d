"""`csprun solve`."""

import json
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from csprun.cli.files import FILE, model_flags
from csprun.cli.flags import given, search_flags
from csprun.cli.help import Command, complete_files
from csprun.config.presets import preset_of, why_plain
from csprun.config.resolution import cautions, resolve, warn_of_unused_plugins
from csprun.errors import InputError, warn

if TYPE_CHECKING:
    from csprun.solving.result import Result


def exit_status(result: "Result") -> int:
    """Raises the run's error, if it had one."""
    if result.error:
        raise result.error
    return 1 if result.status == "WRONG" else {"interrupted": 130, "terminated": 143}.get(result.message, 0)


def _most(wanted: str, counting: bool) -> int | None:
    if wanted == "all":
        return None
    if counting or not re.fullmatch("[1-9][0-9]{0,17}", wanted):
        raise InputError(f"--solutions must be all {'under --all' if counting else 'or a number'}, not {wanted!r}")
    return int(wanted)


@search_flags()
@click.command(
    "solve",
    cls=Command,
    examples=["csprun solve queens.xml", "csprun solve queens.xml --preset plain --var frba --time-limit 60"],
    for_several="`csprun batch` runs each value",
)
@click.argument("file", shell_complete=complete_files)
@click.option("--json", "as_json", is_flag=True, help="Print one object: the row's fields, and the solution.")
@click.option("--solutions", "wanted", metavar="all|N", help="Print every solution, or the first N, as it is found.")
@click.option("--tree", type=FILE, metavar="FILE", help="Draw the search, as .html, .svg, .pdf or .png.")
@click.option("--against", metavar="FLAGS", help="Draw a second search too, which differs by these flags.")
@click.option("--proof", type=FILE, metavar="FILE", help="Write a proof of UNSAT or of the bound, for `csprun verify`.")
@click.option("--hint", type=FILE, metavar="FILE", help="Try these values first: all or part of a solution.")
@model_flags
def command(
    file: str,
    as_json: bool,
    wanted: str | None,
    tree: Path | None,
    against: str | None,
    proof: Path | None,
    hint: Path | None,
    **flags: Any,
) -> int:
    """Solve one instance: XCSP3, XCSP 2, FlatZinc, or a MiniZinc or PyCSP3 model."""
    from csprun.formats.solutions import write_solution
    from csprun.solving.lines import lines_of
    from csprun.solving.metering import Meter
    from csprun.solving.observers import OnImprovement, RunObserver
    from csprun.solving.run import Run
    from csprun.solving.signals import stop_on_signals

    model = {name: flags.pop(name) for name in ("data", "variant", "pycsp3")}
    options = resolve(**given(flags))
    for caution in cautions(options):
        warn(caution)
    warn_of_unused_plugins([options])
    if against is not None and not tree:
        raise InputError("--against needs --tree; to compare costs, use `csprun compare`")
    if tree:
        from csprun.cli.tree import Drawing

        drawing = Drawing(tree, against, given(flags), file)
    if (reason := why_plain(flags)) and not as_json:
        print(f"c {reason}", flush=True)
    stop_on_signals()
    observers: list[RunObserver] = [] if as_json else [OnImprovement(lambda bound: print(f"o {bound}", flush=True))]
    if tree:
        observers.append(drawing.observer)
    meter, listed = Meter(options.time_limit, options.memory_limit, alone=True), list[Any]()
    arguments = options, preset_of(flags), file, meter, observers
    if proof and wanted:
        raise InputError("--proof does not go with --solutions: a proof does not cover a list of solutions")
    if wanted is None:
        run = Run(*arguments)
    else:
        from csprun.solving.enumeration import Enumeration

        run = Enumeration(*arguments)
        run.most = _most(wanted, options.all)
        run.on_solution = (
            listed.append if as_json else lambda one: print("v", write_solution(one, None, False), flush=True)
        )
    run.hint = hint
    if proof:
        run.prove_to(proof)
    result = run.execute_file(**model)
    if isinstance(result.error, InputError):
        raise result.error
    if as_json:
        print(
            json.dumps({**result.cells(), "solution": result.solution, **({"all_solutions": listed} if wanted else {})})
        )
    elif result.status != "ERROR":
        print(*lines_of(result, with_solution=not wanted), sep="\n", flush=True)
    if result.proof and not as_json:
        print(f"c proof of {result.proof} in {proof}" + ", from a second search on one core" * (options.cores > 1))
    if tree and not result.error and (difference := drawing.save(run)):
        click.echo(f"c {difference}", err=as_json)
    return exit_status(result)
