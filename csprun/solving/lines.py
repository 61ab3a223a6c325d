"""A result as the lines of the XCSP3 competition."""

from csprun.formats.solutions import write_solution
from csprun.results.row import Profile
from csprun.solving.result import Result

_ANSWERS = {"UNSAT": "UNSATISFIABLE", "OPTIMUM": "OPTIMUM FOUND", "UNSUPPORTED": "UNSUPPORTED"}
_COMMENTS = (
    *("status", "message", "dual_graph", "nodes", "backtracks", "failures", "restarts", "checks", "work", "solutions"),
    *("clauses", "clause_size", "proved_bound"),
    *("flatten_time", "load_time", "conversion_time", "search_time", "time", "memory_mb", "execution"),
)


def solution_line(result: Result) -> str:
    return f"v {write_solution(result.solution or {}, result.objective, result.status == 'OPTIMUM')}"


def _table(subject: str, profile: Profile) -> list[str]:
    """The most work first."""
    ranked = sorted(profile, key=lambda name: -profile[name]["work"])
    rows = [[subject, *profile[ranked[0]]], *([name, *(f"{n:,}" for n in profile[name].values())] for name in ranked)]
    widths = [max(map(len, column)) for column in zip(*rows)]
    return [
        "c",
        *("  ".join([f"c {name.ljust(widths[0])}", *map(str.rjust, rest, widths[1:])]) for name, *rest in rows),
    ]


def lines_of(result: Result, with_solution: bool = True) -> list[str]:
    answer, cells = (
        _ANSWERS.get(result.status, "SATISFIABLE" if result.solution is not None else "UNKNOWN"),
        result.cells(),
    )
    said = [name for name in (*_COMMENTS, *result.extra) if cells[name] not in (None, "")]
    comments = [" ".join(["c", name, *str(cells[name]).splitlines()]) for name in said]
    if (result.cores or 1) > 1:
        comments += [f"c cores {result.cores}", f"c wall_time {result.wall_time}"]
    for subject in "worker", "strategy", "propagator":
        if profile := cells[f"{subject}_profile"]:
            comments += _table(subject, profile)
    return [f"s {answer}", *([solution_line(result)] if result.solution and with_solution else []), *comments]
