"""Aggressive descent of the bound (Falque, Lecoutre, Mazure and Wattez 2021).

Try, on an instance with an objective: csprun solve FILE --plugin examples/aggressive_descent.py --strategy +descent
"""

import csprun
from csprun.plugins import Search


class AggressiveDescent(csprun.Strategy):
    """Each run asks for a gain of a whole step. The step doubles after a success, and starts again after a failure."""

    name = "descent"
    parameters = {"cutoff": 200}  # noqa: RUF012

    def __init__(self) -> None:
        self.step = 1

    def is_ready(self) -> bool:
        return self.state.best is not None

    def turn(self, search: Search) -> None:
        best, objective = self.state.best, self.state.objective
        assert best is not None and objective
        target = best - self.step if objective.sense == "minimize" else best + self.step
        outcome = search.run(target=target, cutoff=self.cutoff)
        self.step = 2 * self.step if outcome.found else 1
