"""How the search goes on after a conflict or a solution. Here it backtracks; backjumping.py overrides that."""

import cython
from cython import bint, cclass, cfunc, exceptval, void
from cython.cimports.csprun.engine.kernel.domains import Literal
from cython.cimports.csprun.engine.kernel.events import Event
from cython.cimports.csprun.engine.kernel.native import HUGE, Int
from cython.cimports.csprun.engine.kernel.state import Engine
from cython.cimports.csprun.engine.search.branch import Branch, named
from cython.cimports.csprun.engine.search.brancher import Brancher
from cython.cimports.csprun.engine.search.resolver import Node

from csprun.errors import Stopped


@cclass
class Resolver:
    def __init__(self, branch: Branch, d_way: bint) -> None:
        self.engine, self.domains, self.branch, self.d_way = branch.engine, branch.domains, branch, d_way

    @cfunc
    @exceptval(-1, check=False)
    def resolve(self, brancher: Brancher) -> cython.int:
        """Undo the latest decision and take its alternative. Return the `Node` that this leads to."""
        engine, domains, branch = self.engine, self.domains, self.branch
        decision = branch.decisions[domains.depth - 1]
        literal = engine.decision = decision.literal
        x, a = literal.x, named(literal)
        failed: bint = decision.solutions == engine.solutions
        if failed and engine.backtracks >= branch.backtrack_limit:
            raise Stopped("LIMIT")
        if engine.events.logger is not None:
            engine.events.logger.refuted()
        domains.pop()
        if branch.keeps_moves:
            branch.length = decision.moves
            branch.extend(literal, True)
        if failed:
            engine.backtracks += 1
            engine.events.tell(Event.BACKTRACKED, x, 0, 0)
        if domains.fixed(x):
            return Node.FAILED
        domains.refute(literal)
        if branch.is_cut_off():
            return Node.CUT_OFF
        if self.d_way:
            domains.queue.clear()
            engine.events.tell(Event.REFUTED, x, a, True)
            return branch.decide(brancher, x)
        consistent = engine.enforce(-1)
        if consistent and domains.is_interval(x) and engine.consistency.maintained and literal.first == literal.last:
            consistent = shave(engine, x, a < domains.first(x))
        engine.events.tell(Event.REFUTED, x, a, consistent)
        return consistent

    @cfunc
    def activate(self, active: bint) -> void:
        """At the root: a run begins with it, or it gives way to another resolver."""

    @cfunc
    def leave_root(self) -> void:
        """A first decision is about to be made."""

    @cfunc
    def leave_solution(self) -> void:
        """The next call of `resolve` is for a solution, and not for a conflict."""

    @cfunc
    def core(self, broken: Literal) -> list:
        """The variable of an assumption that has become false, and those of the assumptions that have made it so."""
        return [broken.x]

    @cfunc
    def forget(self) -> void:
        """At the root: drop what this run has learnt."""


@cfunc
def shave(engine: Engine, x: Int, from_below: bint) -> bint:
    """After a bound of an interval is refuted, cut off longer stretches beside it while they fail, then shorter."""
    domains = engine.domains
    length: Int = 2
    growing = True
    while length > 1:
        first, last = domains.first(x), domains.last(x)
        fails = False
        if length < domains.size(x):
            edge = first + length - 1 if from_below else last - length + 1
            fails = not engine.consistency.test(x, first if from_below else edge, edge if from_below else last)
            domains.pop()
        if fails and engine.events.logger is not None:
            engine.events.logger.tested(Literal(x, 0, edge) if from_below else Literal(x, edge, HUGE))
        if fails:
            domains.keep_range(x, first + length * from_below, last - length * (not from_below))
            if not engine.enforce(-1):
                return False
        growing = growing and fails
        length = 2 * length if growing else length // 2
    return True
