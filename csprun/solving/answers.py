"""What a search may claim. Nothing is reported that the independent checker has not accepted."""

from typing import NamedTuple

from csprun.engine.shared import Shared, Solution
from csprun.errors import Stopped
from csprun.model.checker import Assignment
from csprun.model.network import Network
from csprun.presolve.mapping import Mapping
from csprun.results import bounds
from csprun.solving.result import Result
from csprun.solving.workers import Workers


class Answers(NamedTuple):
    """What the workers have found, in the terms of the user's `network`. If it `counts`, they seek every solution."""

    network: Network
    mapping: Mapping
    shared: Shared
    workers: Workers
    counts: bool

    def final_status(self) -> str:
        """The status of a question that is settled. No proof may rest on an assumed bound."""
        network, shared = self.network, self.shared
        status = "UNSAT" if shared.best is None else "OPTIMUM" if network.objective else "SAT"
        if network.assumed and (status != "SAT" or self.counts):
            from csprun.presolve.unbounded import may_hide_a_solution

            counted = set(network.own or network.variables) if status == "SAT" else set()
            if x := may_hide_a_solution(network, shared.objective, counted):
                claim = {"UNSAT": "no solution", "OPTIMUM": "no better solution", "SAT": "no other solution"}[status]
                why = f"the file leaves {x.name} unbounded, and csprun assumed {x.domain}"
                raise Stopped("LIMIT", f"{claim} within csprun's own bounds: {why}")
        return status

    def verified(self, found: Solution) -> dict[str, int | str]:
        """A solution, by name. One that the checker or a plugin's constraint rejects stops the run."""
        restored = self.mapping.restore(found.values)
        assignment, objective = Assignment(restored), self.network.objective
        fault = next(assignment.faults(self.network), None)
        reported = found.cost * (self.shared.sign or 1)
        if objective and not fault and assignment.objective(objective) != reported:
            fault = "its objective value is not the one that the search reported"
        self.workers.verify(found.values)
        if fault:
            raise Stopped("WRONG", f"the solution fails verification: {fault}")
        return self.network.named(restored)

    def note_bound(self, result: Result) -> None:
        if result.status == "OPTIMUM":
            result.proved_bound = self.shared.objective
        elif result.status != "UNSAT" and not self.network.assumed:
            result.proved_bound = self.shared.proved

    def note_solution(self, result: Result, steps: list[bounds.Step]) -> None:
        """`steps` are the improvements that led to it."""
        shared = self.shared
        if shared.best is None:
            return
        result.solution = self.verified(shared.best)
        if (objective := shared.objective) is not None:
            if not steps or steps[-1].objective != objective:  # a signal came in between
                steps.append(bounds.Step(result.time or 0, result.work, objective))
            result.objective = objective
            result.bounds = bounds.written(steps)
            result.time_to_best = round(steps[-1].time, 6)
            if result.status in ("TIMEOUT", "LIMIT", "MEMOUT"):
                result.message = result.message or f"stopped by {result.status}"
                result.status = "FEASIBLE"
