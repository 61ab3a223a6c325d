"""The row of a run, from those of its workers."""

from collections.abc import Mapping

from csprun.engine.worker import summed
from csprun.results.row import OF_STRATEGIES, Profile
from csprun.solving.result import Result

SUMMED = "nodes", "backtracks", "failures", "restarts", "checks", "clauses"


def add_up(workers: Mapping[int, Result], total: Result) -> None:
    """A plugin's column that several workers fill keeps its name for the first, and is numbered for the others."""
    results = list(workers.values())
    for name in SUMMED:
        counts = [count for each in results if (count := getattr(each, name)) is not None]
        setattr(total, name, sum(counts) if counts else None)
    if total.clauses:
        atoms = sum((each.clauses or 0) * (each.clause_size or 0) for each in results)
        total.clause_size = round(atoms / total.clauses, 1)
    for name in "dual_graph", "conversion_time":
        setattr(total, name, next((getattr(each, name) for each in results), None))
    executions = {each.execution for each in results} - {None}
    total.execution = "partly compiled" if len(executions) > 1 else next(iter(executions), None)
    for number, result in workers.items():
        for name, cell in result.extra.items():
            total.extra[f"{name}_worker_{number}" if name in total.extra else name] = cell
    if profiled := {number: each.strategy_profile for number, each in workers.items() if each.strategy_profile}:
        total.strategy_profile = summed(profiled.values())
        total.propagator_profile = summed(each.propagator_profile or {} for each in results)
        total.worker_profile = {_label(number, profile): _whole(profile) for number, profile in profiled.items()}


def _whole(strategies: Profile) -> dict[str, int]:
    return {key: sum(counts[key] for counts in strategies.values()) for key in OF_STRATEGIES}


def _label(number: int, strategies: Profile) -> str:
    return f"{number}: {', '.join(dict.fromkeys(name.partition(':')[0] for name in strategies))}"
