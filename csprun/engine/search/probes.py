"""Probing: tests the ends of each domain at the root, and decides on one that fails, so that a clause is learnt."""

from cython import bint, cclass, cfunc, declare, final
from cython.cimports.csprun.engine.domains import Literal
from cython.cimports.csprun.engine.heuristics.variable_order import VariableOrder
from cython.cimports.csprun.engine.native import Int, Words
from cython.cimports.csprun.engine.state import Engine

from csprun.engine.search.assumptions import Settled

PARTS = declare(Int, 8)  # an end is one of so many parts of the domain


@final
@cclass
class Probes(VariableOrder):
    """It goes round the variables, and ends the run after a whole round with no failure, or at the `deadline`."""

    end: Int  # 2 x for the lower end of x, and 2 x + 1 for the upper
    idle: Int  # tests since one failed
    deadline: Int

    def __init__(self, engine: Engine) -> None:
        VariableOrder.__init__(self, engine)

    def go_on_until(self, work: Int) -> None:
        self.idle, self.deadline = 0, work

    @cfunc
    def chooses_helpers(self) -> bint:
        return True

    @cfunc
    def select(self, among: Words) -> Int:
        engine, domains, ends = self.engine, self.domains, 2 * self.domains.originals
        while self.idle < ends and not domains.depth and domains.pulse.done() < self.deadline:
            x = self.end >> 1
            domains.pulse.spend(8)
            if not domains.fixed(x):
                width = (domains.last(x) - domains.first(x)) // PARTS
                lower = Literal(x, 0, domains.first(x) + width)
                upper = Literal(x, domains.last(x) - width, domains.capacity(x) - 1)
                literal: Literal = upper if self.end & 1 else lower
                consistent = engine.consistency.test(x, literal.first, literal.last)
                domains.pop()
                if not consistent:
                    self.idle, engine.proposal, engine.proposed_at = 0, literal, engine.nodes
                    return x
            self.end, self.idle = (self.end + 1) % ends, self.idle + 1
        raise Settled([])
