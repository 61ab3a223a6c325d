"""A bandit over built-in orders (Wattez et al. 2020).

Try: csprun solve FILE --preset plain --plugin examples/bandit.py --var my-bandit --restarts luby:100
"""

from math import exp, inf, log, log1p, sqrt

import csprun


class Bandit(csprun.VariableOrder):
    """A run plays one arm, by UCB1. Its reward is the log of the space that its dead ends cut off, over the whole."""

    name = "my-bandit"

    def __init__(self) -> None:
        names = "dom/wdeg", "chs", "frba", "pick/dom", "dom/wdeg-cacd"
        self.arms = [self.state.variable_order(name) for name in names]
        self.rewards, self.plays, self.arm = [0.0] * len(names), [0] * len(names), 0
        self.whole, self.cut, self.node, self.failed = self.state.search_space(), -inf, 0.0, False

    def choose_variable(self) -> int | None:
        return self.arms[self.arm].choose_variable()

    def assigned(self, x: int, value: int, consistent: bool) -> None:
        self.failed = not consistent

    def backtracked(self, x: int) -> None:
        self.node = self.state.search_space() - log(self.state.size(x))
        if self.failed:
            self.dead_end()
        self.failed = False

    def refuted(self, x: int, value: int, consistent: bool) -> None:
        if not consistent:
            self.dead_end()

    def dead_end(self) -> None:
        self.cut = max(self.cut, self.node) + log1p(exp(-abs(self.cut - self.node)))

    def restarted(self) -> None:
        self.plays[self.arm] += 1
        self.rewards[self.arm] += max(self.cut, 0) / self.whole if self.whole else 0
        self.arm, self.cut = max(range(len(self.arms)), key=self.index), -inf

    def index(self, arm: int) -> float:
        plays = self.plays[arm]
        return self.rewards[arm] / plays + sqrt(8 * log(sum(self.plays) + 1) / plays) if plays else inf
