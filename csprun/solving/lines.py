"""A result as the lines of the XCSP3 competition."""

from csprun.formats.solutions import write_solution
from csprun.solving.run import Result

_ANSWERS = {"UNSAT": "UNSATISFIABLE", "OPTIMUM": "OPTIMUM FOUND", "UNSUPPORTED": "UNSUPPORTED"}
_COMMENTS = (
    *("status", "message", "dual_graph", "nodes", "backtracks", "failures", "restarts", "checks", "work", "solutions"),
    *("clauses", "clause_size", "proved_bound"),
    *("flatten_time", "load_time", "conversion_time", "search_time", "time", "memory_mb", "execution"),
)


def solution_line(result: Result) -> str:
    return f"v {write_solution(result.solution or {}, result.objective, result.status == 'OPTIMUM')}"


def lines_of(result: Result, with_solution: bool = True) -> list[str]:
    answer, cells = (
        _ANSWERS.get(result.status, "SATISFIABLE" if result.solution is not None else "UNKNOWN"),
        result.cells(),
    )
    said = [name for name in (*_COMMENTS, *result.extra) if cells[name] not in (None, "")]
    comments = [" ".join(["c", name, *str(cells[name]).splitlines()]) for name in said]
    return [f"s {answer}", *([solution_line(result)] if result.solution and with_solution else []), *comments]
