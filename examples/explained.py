"""A propagator that is incremental and explains itself.

Try: csprun solve FILE --plugin examples/explained.py --propagator budget:most=40 --learning clauses
"""

from collections.abc import Sequence

import csprun


class Budget(csprun.Propagator):
    """The sum of all the variables is at most `most`."""

    parameters = {"most": 0}  # noqa: RUF012
    most: int

    def __init__(self) -> None:
        self.counted = self.state.cells(len(self.state.names), 0)  # each variable's part of `least`
        self.least = self.state.cell(0)

    def satisfied(self, scope: Sequence[int], values: Sequence[int]) -> bool:
        return sum(values) <= self.most

    def propagate(self, scope: Sequence[int]) -> bool:
        state, least = self.state, self.least.value
        for x in state.changed():
            low = state.bounds(x)[0]
            if low != self.counted[x]:
                least += low - self.counted[x]
                self.counted[x] = low
        self.least.value, slack = least, self.most - least
        for x in scope:
            low, high = state.bounds(x)
            if high - low > slack:
                state.restrict(x, low, low + slack)
        return True

    def explain_failure(self, scope: Sequence[int]) -> list[tuple[int, int, None]] | None:
        """The lower bounds are too high. The excess is spent on weakening the first of them."""
        facts = [(x, self.state.bounds(x)[0], None) for x in scope]
        excess = sum(low for _, low, _ in facts) - self.most - 1
        if excess < 0:
            return None
        facts[0] = scope[0], facts[0][1] - excess, None
        return facts
