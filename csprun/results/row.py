"""The columns of a row."""

from dataclasses import KW_ONLY, dataclass, field, fields
from typing import Any

from csprun.version import VERSION

FORMAT = 1
SOLVED = ("SAT", "UNSAT", "OPTIMUM")
PROVED = ("UNSAT", "OPTIMUM")  # they rest on a search that found nothing, so they can be certified
STOPPED = ("FEASIBLE", "TIMEOUT", "LIMIT")  # their counters show what they spent
STATUSES = (*SOLVED, "FEASIBLE", "TIMEOUT", "LIMIT", "MEMOUT", "UNSUPPORTED", "ERROR", "WRONG")
Profile = dict[str, dict[str, int]]  # for each strategy, or each kind of propagator, these counters:
OF_STRATEGIES = ("turns", "work", "nodes", "conflicts", "solutions", "objective_gain", "bound_gain")
OF_PROPAGATORS = ("calls", "removals", "failures", "work")
SET_UP_TIME, PLUGIN_FILES = "set_up_time", "plugin_files"  # the columns of a plugin that is set up, or reads files
CERTIFICATION = "certification"  # the column that --certify adds, with these values:
CERTIFIED, NOT_CHECKED, FAILED = "certified", "not checked", "failed"
UNVERIFIED = "unverified: its solution was not checked: "  # begins the message of an outside solver's row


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
    _: KW_ONLY
    execution: str | None = None
    work: int | None = None
    time_to_best: float | None = None
    bounds: str | None = None
    flatten_time: float | None = None
    processor: str | None = None
    solver_version: str | None = None
    path: str | None = None
    plugin_paths: str | None = None
    proved_bound: int | None = None
    clauses: int | None = None
    clause_size: float | None = None
    position: int | None = None
    strategy_profile: Profile | None = None
    propagator_profile: Profile | None = None
    extra: dict[str, Any] = field(default_factory=dict)  # the plugins' own columns, and that of --certify
    kept: dict[str, bytes] = field(default_factory=dict, repr=False)  # files to keep beside the row, by suffix

    def cells(self) -> dict[str, Any]:
        return {column: getattr(self, column) for column in COLUMNS} | self.extra


COLUMNS = tuple(column.name for column in fields(Row) if column.name not in ("extra", "kept"))
OF_PROMISE = ("promise", "low", "high", "paper_estimate", "probes", "successes", "search_cost")
OF_MISTAKES = ("mistake_size", "mistake_low", "mistake_high")
RESERVED = (
    *COLUMNS,
    *OF_PROMISE,
    "extra",
    "kept",
    "error",
    "solution",
    "all_solutions",
)  # no column of a plugin's may have these names
