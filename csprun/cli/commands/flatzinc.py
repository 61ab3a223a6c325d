"""`csprun flatzinc`, which MiniZinc runs."""

import gc
import os
import signal
import sys
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TextIO

import click

from csprun.cli.flags import given, search_flags
from csprun.cli.help import Command, complete_files
from csprun.config.resolution import resolve
from csprun.config.settings import OF_MINIZINC
from csprun.errors import CsprunError, warn

if TYPE_CHECKING:
    from csprun.model.network import Network

_AS_ANNOTATED: dict[str, Any] = {
    "preset": "default",
    "strategy": ["tree"],
    "var": "annotation",
    "val": "annotation",
    "last_conflict": 0,
    "solution_guided": False,
    "learning": "none",
    "relaxation": "none",
    "lns": "none",
}
_STATISTICS = {
    "nodes": "nodes",
    "failures": "failures",
    "restarts": "restarts",
    "solutions": "solutions",
    "objective": "objective",
    "objectiveBound": "proved_bound",
    "initTime": "load_time",
    "solveTime": "search_time",
    "work": "work",
}


def _own_output() -> TextIO:
    """MiniZinc reads every line of standard output, so whatever a plugin prints goes to standard error."""
    sys.stdout.flush()
    own = os.fdopen(os.dup(1), "w", buffering=1, encoding="utf-8")
    os.dup2(2, 1)
    return own


@search_flags(but=OF_MINIZINC)
@click.command("flatzinc", cls=Command, examples=["csprun flatzinc -s flat.fzn"])
@click.argument("file", metavar="FILE.fzn", shell_complete=complete_files)
@click.option("-a", "every", is_flag=True, help="Print all the solutions, or each better one.")
@click.option("-i", "improving", is_flag=True, help="Print each better solution.")
@click.option("-n", "most", type=click.IntRange(0), help="Stop after this many solutions.")
@click.option("-f", "free", is_flag=True, help="Do not follow the search annotation.")
@click.option("-r", "seed", type=int, help="The seed.")
@click.option("-s", "statistics", is_flag=True, help="Print the counters.")
@click.option("-t", "milliseconds", type=click.IntRange(0), help="Stop after this wall time.")
@click.option("-p", "cores", type=click.IntRange(1), help="Search on this many cores.")
def command(
    file: str,
    every: bool,
    improving: bool,
    most: int | None,
    free: bool,
    statistics: bool,
    milliseconds: int | None,
    **flags: object,
) -> int:
    """Solve a FlatZinc file as MiniZinc expects. Without -f, -p, --preset or --var it follows the annotation."""
    from csprun.formats import load
    from csprun.formats.flatzinc import solutions as form
    from csprun.solving.enumeration import Enumeration
    from csprun.solving.metering import Meter
    from csprun.solving.run import Run
    from csprun.solving.signals import stop_on_signals

    out, keys = _own_output(), given(flags)
    options = resolve(**keys)

    class Driven(Enumeration):
        def explore(self, network: "Network") -> None:
            is_free = free or options.cores > 1
            if network.strategy and not is_free and keys.keys().isdisjoint({"preset", "var", "strategy"}):
                self.options = resolve(**_AS_ANNOTATED | {"restarts": network.restarts or "none"} | keys)
            elif network.restarts and not is_free and "restarts" not in keys:
                warn("csprun follows a restart annotation only together with a search annotation")
            self.enumerating = every or most is not None or (improving and network.objective is not None)
            self.most = most or None
            if self.enumerating and options.cores > 1 and not network.objective:
                warn("listing the solutions needs one core, so -p is ignored")
                self.options = replace(self.options, cores=1)
            Enumeration.explore(self, network) if self.enumerating else Run.explore(self, network)

        def conclude(self) -> None:
            super().conclude()
            exhausted.append(self.enumerating or self.result.status == "OPTIMUM")

    exhausted: list[bool] = []
    run: Any = Driven(options, "", file, Meter(None, options.memory_limit, alone=True))
    run.on_solution = lambda solution: print(form.write_flatzinc_solution(run.network, solution), file=out)
    stop_on_signals()
    if milliseconds:
        signal.signal(signal.SIGALRM, lambda *_: signal.raise_signal(signal.SIGTERM))
        signal.setitimer(signal.ITIMER_REAL, milliseconds / 1000)
    gc.disable()  # loading makes many objects and no garbage
    result = run.execute(lambda: load(file))
    if result.error or result.status == "WRONG":
        print("=====ERROR=====", file=out)
        raise result.error or CsprunError(result.message)
    if result.solution is not None and not run.enumerating:
        run.on_solution(result.solution)
    if result.solution is None:
        print(form.UNSATISFIABLE if result.status == "UNSAT" else form.UNKNOWN, file=out)
    elif any(exhausted):
        print(form.COMPLETE, file=out)
    if "own bounds" in result.message:
        warn(result.message)
    if statistics:
        counted = {name: getattr(result, column) for name, column in _STATISTICS.items()}
        print(
            *(f"%%%mzn-stat: {name}={value}" for name, value in counted.items() if value is not None),
            "%%%mzn-stat-end",
            sep="\n",
            file=out,
        )
    return 0
