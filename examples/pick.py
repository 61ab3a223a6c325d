"""pick/dom (Audemard, Lecoutre and Prud'homme 2023). Try: csprun solve FILE --plugin examples/pick.py --var my-pick"""

import csprun


class Pick(csprun.VariableOrder):
    """When a propagation fails, a variable gains 1 for each time that it left the queue and led to a removal."""

    name = "my-pick"

    def __init__(self) -> None:
        self.credit = [0] * len(self.state.names)
        self.turns: list[int | None] = [None]  # the causes of this propagation's removals, after a None
        self.propagation = -1

    def pruned(self, x: int, c: int, count: int) -> None:
        if self.propagation != self.state.propagations:
            self.propagation, self.turns = self.state.propagations, [None]
        if self.state.cause != self.turns[-1]:
            self.turns.append(self.state.cause)

    def wiped_out(self, x: int, c: int) -> None:
        self.pruned(x, c, self.state.size(x))
        for y in self.turns:
            if y is not None:
                self.credit[y] += 1

    def score(self, x: int) -> float:
        return self.credit[x] / self.state.size(x)
