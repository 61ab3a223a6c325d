"""What a search may claim. Nothing is reported that the independent checker has not accepted."""

from csprun.engine.assemble import Assembly
from csprun.errors import Stopped
from csprun.model.checker import Assignment
from csprun.model.network import Network
from csprun.results import bounds
from csprun.solving.result import Result


def final_status(assembly: Assembly) -> str:
    """The tree is exhausted, or a solution is all that was asked for. No proof may rest on an assumed bound."""
    network, engine = assembly.network, assembly.engine
    status = "UNSAT" if not engine.solutions else "OPTIMUM" if network.objective else "SAT"
    if network.assumed and (status != "SAT" or engine.enumerates):
        from csprun.formats.flatzinc.bounding import may_hide_a_solution

        counted = set(network.own or network.variables) if status == "SAT" else set()
        if x := may_hide_a_solution(network, engine.incumbent.objective, counted):
            claim = {"UNSAT": "no solution", "OPTIMUM": "no better solution", "SAT": "no other solution"}[status]
            why = f"the file leaves {x.name} unbounded, and csprun assumed {x.domain}"
            raise Stopped("LIMIT", f"{claim} within csprun's own bounds: {why}")
    return status


def verified(values: list[int], network: Network, assembly: Assembly) -> dict[str, int | str]:
    """The solution by name. One that the checker or a plugin's constraint rejects stops the run."""
    assignment = Assignment(in_file_order := assembly.in_file_order(values))
    fault, objective = next(assignment.faults(network), None), network.objective
    if objective and not fault and assignment.objective(objective) != assembly.engine.incumbent.objective:
        fault = "its objective value is not the one that the search reported"
    if assembly.host:
        assembly.host.verify(values)
    if fault:
        raise Stopped("WRONG", f"the solution fails verification: {fault}")
    return network.named(in_file_order)


def note_solution(result: Result, network: Network, assembly: Assembly, steps: list[bounds.Step]) -> None:
    """`steps` are the improvements that led to it."""
    if (values := assembly.engine.incumbent.solution()) is None:
        return
    result.solution = verified(values, network, assembly)
    if network.objective:
        result.objective = objective = assembly.engine.incumbent.objective
        if not steps or steps[-1].objective != objective:  # a signal came in between
            steps.append(bounds.Step(result.time or 0, result.work, objective))
        result.bounds, result.time_to_best = bounds.written(steps), round(steps[-1].time, 6)
        if result.status in ("TIMEOUT", "LIMIT", "MEMOUT"):
            result.status, result.message = "FEASIBLE", result.message or f"stopped by {result.status}"
