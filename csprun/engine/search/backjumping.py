"""The resolver that learns: a conflict gives a clause, and the clause says where to go on."""

from collections import deque

import cython
from cython import NULL, bint, cast, cclass, cfunc, declare, exceptval, final, pointer, void
from cython.cimports.csprun.engine.kernel.atoms import AT_LEAST, atom_of
from cython.cimports.csprun.engine.kernel.domains import Literal
from cython.cimports.csprun.engine.kernel.events import Cause, Event
from cython.cimports.csprun.engine.kernel.log import Log
from cython.cimports.csprun.engine.kernel.native import HUGE, Int
from cython.cimports.csprun.engine.kernel.propagator import Propagator
from cython.cimports.csprun.engine.learning.analysis import Analysis
from cython.cimports.csprun.engine.learning.clauses import Clauses
from cython.cimports.csprun.engine.search.branch import Branch, Decision, named
from cython.cimports.csprun.engine.search.brancher import Brancher
from cython.cimports.csprun.engine.search.resolver import Node, Resolver

from csprun.engine.learning.sharing import admit
from csprun.errors import Stopped

MOST_CHANGES, CHANGES_PER_VARIABLE = declare(Int, 1 << 19), declare(Int, 256)  # of one branch
MOST_WAITING = 2000  # clauses of other workers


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
    waiting = declare(object, visibility="readonly")  # the clauses of other workers, until the next root
    nogoods: Propagator
    floor: Int
    earlier: Int  # clauses, when the run began
    at_solution: bint
    # Over this run: its conflicts, and the sums of their clauses' levels, their depths and the levels skipped.
    conflicts = declare(Int, visibility="readonly")
    lbds = declare(Int, visibility="readonly")
    depths = declare(Int, visibility="readonly")
    skips = declare(Int, visibility="readonly")

    def __init__(self, branch: Branch) -> None:
        Resolver.__init__(self, branch, False)
        self.most_bytes = 256 << 20
        self.waiting = deque(maxlen=MOST_WAITING)

    @cfunc
    def activate(self, active: bint) -> void:
        engine = self.engine
        if self.clauses is None:
            self.log = Log(self.domains, engine.propagation.persistent, engine.events.logger)
            self.nogoods = engine.propagation.nogoods
            self.analysis = engine.analysis = Analysis(self.log)
            self.clauses = Clauses(self.log, engine.events, self.most_bytes)
            self.clauses.tally = engine.propagation.tallies.of("learnt clauses")
            self.analysis.tally = engine.propagation.tallies.of("conflict analysis")
        self.earlier = self.clauses.learnt
        self.conflicts = self.lbds = self.depths = self.skips = 0
        if active and self.log.logger is not None:
            self.log.logger.rely_on_root()
        if engine.learns == active:
            return
        engine.learns = self.domains.logging = active
        self.domains.checkpoint()
        engine.events.record(self.log if active else None)
        engine.propagation.nogoods = self.clauses if active else self.nogoods
        engine.propagation.queue_every_change(active)

    @cfunc
    def leave_root(self) -> void:
        self.log.open()
        self.at_solution = False
        if self.log.logger is not None:
            self.log.logger.rely_on_root()
        while self.waiting and not self.branch.assumptions.are_imposed:
            admit(self.clauses, self.waiting.pop())

    @cfunc
    def leave_solution(self) -> void:
        self.at_solution = True
        if self.engine.enumerates:
            self.floor = self.domains.depth

    @cfunc
    def core(self, broken: Literal) -> list:
        """The decisions come from the latest back."""
        log, analysis, premises = self.log, self.analysis, self.analysis.premises
        core = [broken.x]
        premises.clear()
        premises.count_from(HUGE)
        analysis.why.look_at(log.count)
        analysis.why.count = 0
        analysis.causes.last_asked = -1
        if self.domains.first(broken.x) > broken.last:
            analysis.why.between(broken.x, broken.last + 1, self.domains.capacity(broken.x) - 1)
        elif self.domains.last(broken.x) < broken.first:
            analysis.why.between(broken.x, 0, broken.first - 1)
        else:
            analysis.why.lacks(broken.x, self.domains.value(broken.x, broken.first))
        analysis._take_facts()
        for i in range(log.count - 1, log.start - 1, -1):
            while (premise := premises.made_by(i)) != NULL:
                premises.drop(premise)
                if log.changes[i].cause != Cause.DECISION:
                    analysis.causes.explain(i, premise.atom, True)
                    analysis._take_facts()
                elif log.changes[i].x != core[len(core) - 1]:
                    core.append(log.changes[i].x)
        self.domains.pulse.count(2 * (log.count - log.start))
        return core

    @cfunc
    def forget(self) -> void:
        self.clauses.forget(self.earlier, self.clauses.learnt)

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
        incumbent = engine.incumbent  # where no propagator has failed, the cost is above the target
        above: Int = max(incumbent.target + 1 - domains.value(incumbent.cost, 0), 0)
        if not analysis.analyse(self.floor, atom_of(incumbent.cost, AT_LEAST, above)):
            if log.logger is not None:
                log.logger.contradicted()
            self._jump(self.floor)
            return Node.FAILED
        if log.logger is not None:
            log.logger.conclude(self.clauses.learnt, analysis.atoms, analysis.size)
        self.conflicts += 1
        self.lbds += analysis.lbd
        self.depths += domains.depth + 1
        self.skips += min(domains.depth - 1 - analysis.target, 20)
        engine.events.tell(Event.LEARNT, 0, 0, 0)
        failed = self.branch.decisions[domains.depth - 1].literal
        culprit: Int = incumbent.constraint if log.failed == NULL else engine.propagation.culprit
        self._jump(max(analysis.target, self.floor))
        had: bint = domains.has(failed.x, named(failed))
        is_local: bint = self.branch.assumptions.are_imposed or incumbent.passes_over_costs() or engine.enumerates
        self.clauses.learn(analysis.atoms, analysis.size, analysis.lbd, culprit, not is_local)
        refutes: bint = had and failed.x < domains.originals and not domains.has(failed.x, named(failed))
        consistent = engine.enforce(-1)
        if refutes:
            engine.decision = failed
            engine.events.tell(Event.REFUTED, failed.x, named(failed), consistent)
        return Node.CUT_OFF if consistent and (self.branch.is_cut_off() or self._is_full()) else cast(Node, consistent)

    @cfunc
    @exceptval(check=False)
    def _is_full(self) -> bint:
        """Bounds that creep would fill the memory with their changes, which a restart drops."""
        most: Int = MOST_CHANGES + CHANGES_PER_VARIABLE * self.domains.count
        return self.domains.depth > 0 and self.log.count - self.log.start > most and not self.engine.enumerates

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
