"""A bandit over built-in neighbourhoods (Hendel 2022).

Try, on an instance with an objective: csprun solve FILE --plugin examples/neighbourhood_bandit.py --lns ucb
"""

from math import inf, log, sqrt

import csprun
from csprun.plugins import Outcome

ARMS = "random", "block", "value", "constraints", "propagation", "cost", "window"


class Bandit(csprun.Neighbourhood):
    """Each run plays one arm, by UCB1. Its reward is 1 if it improves the objective."""

    name = "ucb"
    parameters = {"exploration": 0.2}  # noqa: RUF012

    def __init__(self) -> None:
        self.arms = [self.state.neighbourhood(name) for name in ARMS]
        self.rewards = [0] * len(ARMS)
        self.plays = [0] * len(ARMS)
        self.arm = 0

    def free(self, size: int) -> list[int]:
        self.arm = max(range(len(ARMS)), key=self.index)
        return self.arms[self.arm].free(size)

    def orders(self) -> list[tuple[int, int, int]]:
        return self.arms[self.arm].orders()

    def ended(self, outcome: Outcome) -> None:
        self.plays[self.arm] += 1
        self.rewards[self.arm] += outcome.found

    def index(self, arm: int) -> float:
        plays = self.plays[arm]
        if not plays:
            return inf
        return self.rewards[arm] / plays + self.exploration * sqrt(log(sum(self.plays)) / plays)

    def extra_columns(self) -> dict[str, int]:
        return {f"plays_of_{name}": plays for name, plays in zip(ARMS, self.plays)}
