"""The resolver that learns: a conflict gives a clause, and the clause says where to go on."""

import cython
from cython import NULL, bint, cclass, cfunc, declare, double, exceptval, final, pointer, void
from cython.cimports.csprun.engine.events import Cause, Event
from cython.cimports.csprun.engine.learning.analysis import Analysis
from cython.cimports.csprun.engine.learning.atoms import AT_LEAST, Atom, atom_of
from cython.cimports.csprun.engine.learning.clauses import Clauses
from cython.cimports.csprun.engine.learning.log import Log
from cython.cimports.csprun.engine.native import Int
from cython.cimports.csprun.engine.propagators.base import Propagator
from cython.cimports.csprun.engine.search.branch import Branch, Decision, named
from cython.cimports.csprun.engine.search.brancher import Brancher
from cython.cimports.csprun.engine.search.cutoff import Cutoff
from cython.cimports.csprun.engine.search.resolver import Node, Resolver

from csprun.errors import Stopped


@final
@cclass
class Backjumping(Resolver):
    """While solutions are counted, the levels up to `floor` hold refutations that no clause could restore.

    No jump goes below them, and a conflict among them is undone one decision at a time.
    """

    log: Log
    analysis: Analysis
    clauses = declare(Clauses, visibility="readonly")  # made when it is first activated
    most_bytes = declare(Int, visibility="public")
    nogoods: Propagator
    floor: Int
    at_solution: bint
    # Sums over the conflicts: the levels of their clauses, their depths, and the levels that their backjumps skipped.
    lbds = declare(double, visibility="readonly")
    depths = declare(double, visibility="readonly")
    skips = declare(double, visibility="readonly")

    def __init__(self, branch: Branch, cutoff: Cutoff) -> None:
        Resolver.__init__(self, branch, cutoff, False)
        self.most_bytes = 256 << 20

    @cfunc
    def activate(self, active: bint) -> void:
        engine = self.engine
        if self.clauses is None:
            self.log, self.nogoods = Log(self.domains, engine.propagation.persistent), engine.propagation.nogoods
            self.analysis = engine.analysis = Analysis(self.log)
            self.clauses = Clauses(self.log, engine.events, self.most_bytes)
            self.clauses.tally = engine.propagation.tally_of("learnt clauses")
            self.analysis.tally = engine.propagation.tally_of("conflict analysis")
        engine.learns = self.domains.logging = active
        self.domains.checkpoint()
        engine.events.record(self.log if active else None)
        engine.propagation.nogoods = self.clauses if active else self.nogoods
        engine.propagation.queue_every_change(active)

    @cfunc
    def leave_root(self) -> void:
        self.log.open()
        self.at_solution = False

    @cfunc
    @exceptval(check=False)
    def leave_solution(self) -> void:
        self.at_solution = True
        if self.engine.enumerates:
            self.floor = self.domains.depth

    @cfunc
    @exceptval(check=False)
    def mark(self) -> Int:
        return self.clauses.learnt

    @cfunc
    def forget(self, mark: Int) -> void:
        self.clauses.forget(mark)

    @cfunc
    @exceptval(-1, check=False)
    def resolve(self, brancher: Brancher) -> cython.int:
        engine, domains, log, analysis = self.engine, self.domains, self.log, self.analysis
        at_solution, self.at_solution = self.at_solution, False
        while log.failed != NULL and domains.depth > log.failed_depth:
            domains.pop()
        if domains.depth <= self.floor:
            return self._refute()
        if not at_solution and engine.backtracks >= self.branch.backtrack_limit:
            raise Stopped("LIMIT")
        engine.backtracks += not at_solution
        if not analysis.analyse(self.floor, self._too_costly()):
            self._jump(self.floor)
            return Node.FAILED
        self.lbds, self.depths = self.lbds + analysis.lbd, self.depths + domains.depth + 1
        self.skips += min(domains.depth - 1 - analysis.target, 20)
        engine.events.tell(Event.LEARNT, 0, 0, 0)
        failed = self.branch.decisions[domains.depth - 1].literal
        culprit: Int = engine.incumbent.constraint if log.failed == NULL else engine.propagation.culprit
        self._jump(max(analysis.target, self.floor))
        had: bint = domains.has(failed.x, named(failed))
        self.clauses.learn(analysis.atoms, analysis.size, analysis.lbd, culprit)
        refutes: bint = had and failed.x < domains.originals and not domains.has(failed.x, named(failed))
        consistent = engine.enforce(-1)
        if refutes:
            engine.decision = failed
            engine.events.tell(Event.REFUTED, failed.x, named(failed), consistent)
        if consistent and self.cutoff.is_due():
            return Node.CUT_OFF
        return consistent

    @cfunc
    def _too_costly(self) -> Atom:
        """What the objective's bound forbids. It is the conflict where no propagator has failed."""
        incumbent = self.engine.incumbent
        if self.log.failed != NULL:
            return atom_of(0, 0, 0)
        return atom_of(incumbent.cost, AT_LEAST, max(incumbent.target + 1 - self.domains.value(incumbent.cost, 0), 0))

    @cfunc
    def _jump(self, level: Int) -> void:
        domains = self.domains
        while domains.depth > level:
            decision: pointer[Decision] = self.branch.decisions + domains.depth - 1
            domains.pop()
            self.log.undo(domains.saved)
            if decision.literal.x < domains.originals and decision.solutions == self.engine.solutions:
                self.engine.decision = decision.literal
                self.engine.events.tell(Event.BACKTRACKED, decision.literal.x, 0, 0)
        self.log.failed = NULL

    @cfunc
    def _refute(self) -> bint:
        """Take the alternative of the latest decision, with no clause for it."""
        engine, domains = self.engine, self.domains
        decision = self.branch.decisions[domains.depth - 1]
        literal = decision.literal
        engine.backtracks += decision.solutions == engine.solutions
        self.floor = domains.depth - 1
        self._jump(self.floor)
        if domains.fixed(literal.x):
            return False
        domains.refute(literal)
        engine.events.imposed(Cause.REFUTATION)
        consistent = engine.enforce(-1)
        engine.decision = literal
        engine.events.tell(Event.REFUTED, literal.x, named(literal), consistent)
        return consistent
