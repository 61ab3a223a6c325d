"""Limited discrepancy search (Harvey and Ginsberg 1995).

Try: csprun solve FILE --preset plain --plugin examples/limited_discrepancy.py --strategy lds
"""

import csprun
from csprun.plugins import Search


class LimitedDiscrepancy(csprun.Strategy):
    """Each run allows one more refutation on a branch. The first that gives up no branch settles the question."""

    name = "lds"
    complete = True

    def __init__(self) -> None:
        self.allowed = 0
        self.work = 100_000_000

    def turn(self, search: Search) -> None:
        outcome = search.run(give_up=lambda discrepancies: discrepancies > self.allowed, work=self.work)
        if outcome.work < self.work:
            self.allowed += 1
        else:  # it was cut short, so that other strategies get their turns
            self.work *= 2

    def extra_columns(self) -> dict[str, int]:
        return {"discrepancies": self.allowed}
