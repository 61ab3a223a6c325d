"""Branching on x ≤ v and x > v."""

from cython import bint, cclass, cfunc
from cython.cimports.csprun.engine.kernel.domains import Literal
from cython.cimports.csprun.engine.kernel.native import Int
from cython.cimports.csprun.engine.kernel.state import Engine


@cclass
class Splitting:
    """Halves the range between the bounds, and starts with the half that holds the value order's choice."""

    def __init__(self, engine: Engine) -> None:
        self.domains = engine.domains

    @cfunc
    def first_part(self, x: Int, a: Int) -> Literal:
        """x has several values, and the value order has chosen a."""
        middle = self.domains.min(x) + (self.domains.max(x) - self.domains.min(x)) // 2
        return self.part(x, middle, self.domains.value(x, a) > middle)

    @cfunc
    def part(self, x: Int, threshold: Int, upper: bint) -> Literal:
        """x > threshold, or else x ≤ threshold. A part that has one value is an ordinary assignment."""
        domains = self.domains
        cut = domains.ceiling(x, threshold + 1)
        first = domains.next(x, cut - 1) if upper else domains.first(x)
        if first == domains.last(x) if upper else domains.next(x, first) >= cut:
            return Literal(x, first, first)
        return Literal(x, cut, domains.capacity(x) - 1) if upper else Literal(x, 0, cut - 1)
