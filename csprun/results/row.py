"""The columns of a row, with their types. Whatever reads or writes rows takes both from here."""

from dataclasses import KW_ONLY, dataclass, field, fields
from typing import Any, get_args

from csprun.version import VERSION

FORMAT = 1
SOLVED = ("SAT", "UNSAT", "OPTIMUM")
PROVED = ("UNSAT", "OPTIMUM")  # they rest on a search that found nothing, so they can be certified
WITH_SOLUTION = ("SAT", "OPTIMUM", "FEASIBLE")
STOPPED = ("FEASIBLE", "TIMEOUT", "LIMIT")  # their counters show what they spent
STATUSES = (*SOLVED, "FEASIBLE", "TIMEOUT", "LIMIT", "MEMOUT", "UNSUPPORTED", "ERROR", "WRONG")
Key = tuple[str, str, int]  # of a run: its instance, its configuration and its seed
Profile = dict[str, dict[str, int]]  # for each strategy or worker, or each kind of propagator, these counters:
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
    cores: int | None = None
    worker_profile: Profile | None = None
    extra: dict[str, Any] = field(default_factory=dict)  # the plugins' own columns, and that of --certify
    kept: dict[str, bytes] = field(default_factory=dict, repr=False)  # files to keep beside the row, by suffix

    @property
    def key(self) -> Key:
        return self.instance, self.config, self.seed

    def cell(self, column: str) -> Any:
        return getattr(self, column) if column in KINDS else self.extra.get(column)

    def cells(self) -> dict[str, Any]:
        return {column: getattr(self, column) for column in COLUMNS} | self.extra


def _kind(annotation: object) -> type:
    """A profile is written as text."""
    return next((kind for kind in (int, float) if kind in (annotation, *get_args(annotation))), str)


KINDS = {column.name: _kind(column.type) for column in fields(Row) if column.name not in ("extra", "kept")}
COLUMNS = tuple(KINDS)
TEXTS, REALS = (tuple(name for name in KINDS if KINDS[name] is kind) for kind in (str, float))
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
