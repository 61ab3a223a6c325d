"""How the search goes on after a conflict or a solution. Here it backtracks; learning/backjumping.py overrides that."""

import cython
from cython import bint, cclass, cfunc, exceptval, void
from cython.cimports.csprun.engine.events import Event
from cython.cimports.csprun.engine.native import Int
from cython.cimports.csprun.engine.search.branch import Branch, named
from cython.cimports.csprun.engine.search.brancher import Brancher
from cython.cimports.csprun.engine.search.cutoff import Cutoff
from cython.cimports.csprun.engine.search.resolver import Node
from cython.cimports.csprun.engine.search.wide import shave

from csprun.errors import Stopped


@cclass
class Resolver:
    def __init__(self, branch: Branch, cutoff: Cutoff, d_way: bint) -> None:
        self.engine, self.domains = branch.engine, branch.domains
        self.branch, self.cutoff, self.d_way = branch, cutoff, d_way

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
        if self.cutoff.is_due():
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
        """At the root: it takes over from another resolver, or gives way to one."""

    @cfunc
    def leave_root(self) -> void:
        """A first decision is about to be made."""

    @cfunc
    @exceptval(check=False)
    def leave_solution(self) -> void:
        """The next call of `resolve` is for a solution, and not for a conflict."""

    @cfunc
    @exceptval(check=False)
    def mark(self) -> Int:
        return 0

    @cfunc
    def forget(self, mark: Int) -> void:
        """At the root: drop what has been learnt since the mark."""
