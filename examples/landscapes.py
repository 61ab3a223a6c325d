"""Objective landscapes (Laborie 2018): the best objective that propagation allows with each value.

Try, on an instance with an objective: csprun solve FILE --plugin examples/landscapes.py --strategy +landscapes
"""

from math import inf

import csprun
from csprun.plugins import Search

MOST_VALUES = 64  # of a variable that gets a landscape


class Landscapes(csprun.Strategy, csprun.ValueOrder):
    """Its first turn draws the landscapes at the root. Its runs then try the lowest value of each variable first."""

    fall_back_on = "lex"

    def __init__(self) -> None:
        self.heights: dict[tuple[int, int], float] = {}
        self.cutoff = 100.0

    def is_ready(self) -> bool:
        return self.state.objective is not None

    def turn(self, search: Search) -> None:
        if not self.heights:
            narrow = [x for x in range(len(self.state.names)) if self.state.size(x) <= MOST_VALUES]
            self.heights = {(x, value): self.height(x, value) for x in narrow for value in self.state.values(x)}
        search.run(val=self, cutoff=int(self.cutoff))
        self.cutoff *= 1.2

    def height(self, x: int, value: int) -> float:
        """The least cost that x = value allows."""
        with self.state.trial(x, value) as consistent:
            bounds, objective = self.state.objective_bounds(), self.state.objective
            if not (consistent and bounds and objective):
                return inf
            return bounds[0] if objective.sense == "minimize" else -bounds[1]

    def choose(self, x: int) -> int | None:
        if (x, self.state.bounds(x)[0]) not in self.heights:
            return None
        return min(self.state.values(x), key=lambda value: self.heights[x, value])
