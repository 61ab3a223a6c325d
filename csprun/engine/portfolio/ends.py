"""Tests the ends of the domains at the root, one after another."""

from cython import bint, cclass, declare, final
from cython.cimports.csprun.engine.kernel.native import Int
from cython.cimports.csprun.engine.kernel.state import Engine

SHARE = declare(Int, 8)  # an end is one of so many stretches of the domain


@final
@cclass
class Ends:
    engine: Engine
    end: Int  # the next to test: 2 x for the lower end of x, and 2 x + 1 for the upper

    def __init__(self, engine: Engine) -> None:
        self.engine = engine

    def failing(self, deadline: Int) -> tuple[int, int, int] | None:
        """The next end that fails: its variable, 1 if it is the lower and else -1, and its values beside the bound.

        There is none after a whole round of tests with no failure, or once the work has reached the deadline.
        """
        domains = self.engine.domains
        for _ in range(2 * domains.originals):
            if domains.pulse.done() >= deadline:
                break
            x = self.end >> 1
            domains.pulse.spend(8)
            if not domains.fixed(x):
                is_upper: bint = self.end & 1
                width = (domains.last(x) - domains.first(x)) // SHARE
                first: Int = domains.last(x) - width if is_upper else domains.first(x)
                consistent = self.engine.consistency.test(x, first, first + width)
                domains.pop()
                if not consistent:
                    return x, -1 if is_upper else 1, width
            self.end = (self.end + 1) % (2 * domains.originals)
        return None
