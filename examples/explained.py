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
        state, count = self.state, len(self.state.names)
        self.lows, self.highs = state.cells(count, 0), state.cells(count, 0)  # the bounds that the two sums hold
        self.least, self.greatest = state.cell(0), state.cell(0)
        self.widest = max(state.bounds(x)[1] - state.bounds(x)[0] for x in range(count))

    def satisfied(self, scope: Sequence[int], values: Sequence[int]) -> bool:
        return sum(values) <= self.most

    def propagate(self, scope: Sequence[int]) -> bool | str:
        state, least, greatest = self.state, self.least.value, self.greatest.value
        for x in state.changed():
            low, high = state.bounds(x)
            if low != self.lows[x]:
                least, self.lows[x] = least + low - self.lows[x], low
            if high != self.highs[x]:
                greatest, self.highs[x] = greatest + high - self.highs[x], high
        self.least.value, self.greatest.value, slack = least, greatest, self.most - least
        if slack < self.widest:
            for x in scope:
                low, high = state.bounds(x)
                if high - low > slack:
                    state.restrict(x, low, low + slack)
        return self.ENTAILED if greatest <= self.most else True

    def explain_failure(self, scope: Sequence[int]) -> list[tuple[int, int, None]] | None:
        """The lower bounds are too high. The excess is spent on weakening the first of them."""
        facts = [(x, self.state.bounds(x)[0], None) for x in scope]
        excess = sum(low for _, low, _ in facts) - self.most - 1
        if excess < 0:
            return None
        facts[0] = scope[0], facts[0][1] - excess, None
        return facts
