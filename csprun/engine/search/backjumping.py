"""The search in the runs that learn: a failure gives a clause, and the clause says where to go on."""

from cython import NULL, bint, cast, cclass, cfunc, final, pointer
from cython.cimports.csprun.engine.domains import Literal
from cython.cimports.csprun.engine.events import Cause, Event
from cython.cimports.csprun.engine.heuristics.phases import Phases
from cython.cimports.csprun.engine.heuristics.value_order import ValueOrder
from cython.cimports.csprun.engine.heuristics.variable_order import VariableOrder
from cython.cimports.csprun.engine.learning.analysis import Analysis
from cython.cimports.csprun.engine.learning.atoms import AT_LEAST, Atom, atom_of
from cython.cimports.csprun.engine.learning.clauses import Clauses
from cython.cimports.csprun.engine.learning.log import Log
from cython.cimports.csprun.engine.native import Int
from cython.cimports.csprun.engine.search.restarting import Restarting
from cython.cimports.csprun.engine.search.stints import Stints
from cython.cimports.csprun.engine.search.tree import Decision, Search, named
from cython.cimports.csprun.engine.state import Engine

from csprun.errors import Stopped


@final
@cclass
class Backjumping(Search):
    """While solutions are counted, the levels up to `floor` hold refutations that no clause could restore.

    No jump goes below them, and a failure among them is undone one decision at a time.
    """

    log: Log
    analysis: Analysis
    clauses: Clauses
    phases: Phases
    floor: Int
    counted: Int  # solutions

    def __init__(self, engine: Engine, variables: VariableOrder, values: ValueOrder, restarting: Restarting) -> None:
        Search.__init__(self, engine, variables, values, restarting)
        self.phases = engine.learners.get((Phases, ()))

    @cfunc
    def _select(self) -> Int:
        if not self.engine.learns or self.counts_all or self.restarting.probes or not self.variables.roams():
            return Search._select(self)
        self.engine.future.update()
        return self.variables.select(NULL) if self.engine.future.count else -1

    @cfunc
    def _decide(self, x: Int) -> bint:
        """No heuristic hears of a decision on a helper."""
        engine, domains = self.engine, self.domains
        if engine.learns and not domains.depth:
            self.analysis, self.clauses = engine.analysis, cast(Stints, self.restarting.turns).clauses
            self.log = self.analysis.log
            self.log.open()
        if x < domains.originals:
            return Search._decide(self, x)
        self._prepare()
        a = self.phases.saved[x] if domains.has(x, self.phases.saved[x]) else domains.first(x)
        inner: bint = domains.is_interval(x) and domains.first(x) < a < domains.last(x)
        last: Int = domains.capacity(x) - 1 if inner else a
        self.decisions[domains.depth] = Decision(Literal(x, a, last), engine.solutions, 0)
        engine.nodes += 1
        domains.push()
        domains.keep_range(x, a, last)
        self.events.imposed(Cause.DECISION)
        return engine.enforce(-1)

    @cfunc
    def _backtrack(self) -> bint:
        engine, domains, log, analysis = self.engine, self.domains, self.log, self.analysis
        if not engine.learns:
            return Search._backtrack(self)
        if self.counts_all and self.counted != engine.solutions:
            self.counted, self.floor = engine.solutions, domains.depth
        while log.failed != NULL and domains.depth > log.failed_depth:
            domains.pop()
        if domains.depth <= self.floor:
            return self._refute()
        if engine.backtracks >= self.backtrack_limit and log.failed != NULL:
            raise Stopped("LIMIT")
        engine.backtracks += log.failed != NULL or self.counted == engine.solutions
        self.counted = engine.solutions
        found = analysis.analyse(self.floor, self._too_costly())
        engine.analysing = analysis.effort + self.clauses.effort
        if not found:
            self._jump(self.floor)
            return False
        self.events.tell(Event.LEARNT, 0, 0, 0)
        failed = self.decisions[domains.depth - 1].literal
        culprit: Int = engine.propagation.culprit if log.failed != NULL else self._objective()
        self._jump(max(analysis.target, self.floor))
        had: bint = domains.has(failed.x, named(failed))
        self.clauses.learn(analysis.atoms, analysis.size, analysis.glue, culprit)
        refutes: bint = had and failed.x < domains.originals and not domains.has(failed.x, named(failed))
        consistent = engine.enforce(-1)
        if refutes:
            engine.decision = failed
            self.events.tell(Event.REFUTED, failed.x, named(failed), consistent)
        if consistent and not domains.depth and engine.bound is not None and not self.restarting.is_diving():
            engine.bound.note_root()
        return self.restarting.restart(False) if consistent and self.restarting.is_due() else consistent

    @cfunc
    def _objective(self) -> Int:
        return -1 if self.engine.bound is None else self.engine.bound.constraint

    @cfunc
    def _too_costly(self) -> Atom:
        """What has failed, if no propagator has."""
        bound = self.engine.bound
        if bound is None or self.log.failed != NULL:
            return atom_of(0, 0, 0)
        return atom_of(bound.cost, AT_LEAST, max(bound.target + 1 - self.domains.value(bound.cost, 0), 0))

    @cfunc
    def _jump(self, level: Int) -> bint:
        domains = self.domains
        while domains.depth > level:
            decision: pointer[Decision] = self.decisions + domains.depth - 1
            domains.pop()
            self.log.undo(domains.saved)
            if decision.literal.x < domains.originals and decision.solutions == self.engine.solutions:
                self.engine.decision = decision.literal
                self.events.tell(Event.BACKTRACKED, decision.literal.x, 0, 0)
        self.log.failed, self.restarting.length = NULL, 0
        return True

    @cfunc
    def _refute(self) -> bint:
        """Take the alternative of the latest decision, with no clause for it."""
        engine, domains = self.engine, self.domains
        decision = self.decisions[domains.depth - 1]
        literal = decision.literal
        engine.backtracks += decision.solutions == engine.solutions
        self.floor = domains.depth - 1
        self._jump(self.floor)
        if domains.fixed(literal.x):
            return False
        domains.refute(literal)
        self.events.imposed(Cause.REFUTATION)
        consistent = engine.enforce(-1)
        engine.decision = literal
        self.events.tell(Event.REFUTED, literal.x, named(literal), consistent)
        return consistent
