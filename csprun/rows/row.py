"""The columns of a row."""

from dataclasses import dataclass, fields
from typing import Any

from csprun.version import VERSION

FORMAT = 1
SOLVED = ("SAT", "UNSAT", "OPTIMUM")
STATUSES = (*SOLVED, "FEASIBLE", "TIMEOUT", "LIMIT", "MEMOUT", "UNSUPPORTED", "ERROR", "WRONG")


@dataclass
class Row:
    """None means not counted, and is written as an empty cell. docs/results.md explains each column."""

    instance: str = ""
    family: str = ""
    config: str = ""
    seed: int = 0
    status: str = "ERROR"
    time: float | None = None
    load_time: float | None = None
    search_time: float | None = None
    wall_time: float | None = None
    nodes: int | None = None
    backtracks: int | None = None
    failures: int | None = None
    restarts: int | None = None
    checks: int | None = None
    solutions: int | None = None
    objective: int | None = None
    memory_mb: float | None = None
    time_limit: float | None = None
    message: str = ""
    sense: str | None = None
    conversion_time: float | None = None
    dual_graph: str | None = None
    options: str = "{}"
    instance_sha256: str = ""
    version: str = VERSION
    host: str = ""
    format: int = FORMAT

    def cells(self) -> dict[str, Any]:
        return {column: getattr(self, column) for column in COLUMNS}


COLUMNS = tuple(column.name for column in fields(Row))
