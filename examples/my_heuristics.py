"""One heuristic of each kind. Try: csprun solve FILE --plugin examples/my_heuristics.py --var my-frba"""

import csprun


class MyFrba(csprun.VariableOrder):
    """FRBA: failures per assignment, plus a bonus for a recent failure, over domain size."""

    name = "my-frba"

    def __init__(self) -> None:
        count = len(self.state.names)
        self.tried, self.failed, self.last_failure = [1.0] * count, [0.5] * count, [0] * count

    def assigned(self, x: int, value: int, consistent: bool) -> None:
        self.tried[x] += 1
        if not consistent:
            self.failed[x] += 1
            self.last_failure[x] = self.state.failures

    def score(self, x: int) -> float:
        recency = 1 / (self.state.failures - self.last_failure[x] + 1)
        return (self.failed[x] / self.tried[x] + recency) / self.state.size(x)


class Median(csprun.ValueOrder):
    """The middle value of the domain."""

    def choose(self, x: int) -> int:
        values = self.state.values(x)
        return values[len(values) // 2]


class Shallow(csprun.Weighting):
    """A wipe-out near the root counts for more."""

    parameters = {"bonus": 10.0}  # noqa: RUF012
    bonus: float

    def wiped_out(self, x: int, c: int) -> None:
        self.state.add_weight(c, 1 + self.bonus / (1 + self.state.depth))
