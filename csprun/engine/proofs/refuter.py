"""A second engine, which knows the cause of every change. It makes a node fail, and records why."""

from cython import NULL, bint, cclass, cfunc, declare, exceptval, final, void
from cython.cimports.csprun.engine.kernel.atoms import AMONG, Atom, atom_of, first_of, last_of
from cython.cimports.csprun.engine.kernel.domains import Literal
from cython.cimports.csprun.engine.kernel.events import Cause, Event
from cython.cimports.csprun.engine.kernel.log import Log
from cython.cimports.csprun.engine.kernel.native import ALL, HUGE, Int
from cython.cimports.csprun.engine.kernel.state import Engine
from cython.cimports.csprun.engine.learning.analysis import Analysis
from cython.cimports.csprun.engine.learning.clauses import Clauses
from cython.cimports.csprun.engine.proofs.derivations import Derivations
from cython.cimports.csprun.engine.search.brancher import Brancher

from csprun.errors import Stopped

CUTOFF = declare(Int, 100)  # conflicts, between the restarts of its own search


@final
@cclass
class Refuter:
    """`searches` counts the nodes where propagation was not enough."""

    def __init__(self, engine: Engine, brancher: Brancher, derivations: Derivations) -> None:
        self.engine = engine
        self.domains = engine.domains
        self.brancher = brancher
        self.derivations = derivations
        self.searches = 0
        self.log = Log(self.domains, False, derivations)
        self.analysis = engine.analysis = Analysis(self.log)
        self.clauses = engine.propagation.nogoods = Clauses(self.log, engine.events, 1 << 30)
        engine.learns = self.domains.logging = True
        self.domains.checkpoint()
        engine.events.record(self.log)
        engine.propagation.queue_every_change(True)
        self.log.open()

    @cfunc
    def push(self) -> void:
        self.domains.reserve(self.domains.depth + 1)
        self.domains.push()

    @cfunc
    def jump(self, depth: Int) -> void:
        self.engine.propagation.forget()
        while self.domains.depth > depth:
            self.domains.pop()
        self.log.undo(self.domains.saved)
        self.log.failed = NULL

    @cfunc
    @exceptval(-1, check=False)
    def impose(self, atom: Atom) -> bint:
        """As a decision. Return False if no value would be left."""
        domains, mask = self.domains, self.clauses.mask
        if atom.kind >= AMONG:
            for w in range(domains.words(atom.x)):
                mask[w] = atom.data if w == max(atom.kind, 0) else ALL
            consistent = domains.keep(atom.x, mask)
        else:
            consistent = domains.keep_range(atom.x, first_of(atom), last_of(atom))
        self.engine.events.imposed(Cause.DECISION)
        return consistent

    @cfunc
    @exceptval(-1, check=False)
    def propagate(self) -> bint:
        return self.engine.propagation.run()

    @cfunc
    def fail(self) -> void:
        """The search left this node, so it has no solution. Learn clauses until propagation shows as much.

        That covers whatever the search did that is not logged: a strong consistency, or the relaxation at its nodes.
        """
        domains, analysis, floor = self.domains, self.analysis, self.domains.depth
        conflicts: Int = 0
        self.searches += 1
        consistent = self.engine.propagate(-1)
        while consistent or (domains.depth > floor and analysis.analyse(floor, atom_of(0, AMONG, 0))):
            if consistent:
                consistent = self._decide()
                continue
            self.derivations.conclude(self.clauses.learnt, analysis.atoms, analysis.size)
            self.engine.events.tell(Event.LEARNT, 0, 0, 0)
            self.jump(max(analysis.target, floor))
            self.clauses.learn(analysis.atoms, analysis.size, analysis.lbd, -1, False)
            consistent, conflicts = self.engine.propagate(-1), conflicts + 1
            if consistent and conflicts >= CUTOFF:
                self.jump(floor)
                conflicts = 0

    @cfunc
    @exceptval(-1, check=False)
    def _decide(self) -> bint:
        domains, x = self.domains, self.brancher.select()
        if x < 0:
            raise Stopped("WRONG", "the search passed over a solution, so there is no proof")
        domains.pulse.spend(128)
        half = Literal(x, 0, domains.first(x) + (domains.size(x) - 1) // 2)
        literal: Literal = half if domains.is_interval(x) else self.brancher.choose(x)
        self.push()
        domains.keep_range(x, literal.first, literal.last)
        self.engine.events.imposed(Cause.DECISION)
        return self.engine.propagate(-1)

    # From a failure back to the decisions

    @cfunc
    def start_analysis(self) -> void:
        analysis = self.analysis
        analysis.premises.clear()
        analysis.premises.count_from(HUGE)
        analysis.why.count, analysis.causes.last_asked = 0, -1
        self.derivations.begin()
        analysis.causes.explain_failure()
        analysis._take_facts()

    @cfunc
    @exceptval(check=False)
    def highest_level(self) -> Int:
        """Of a premise, or 0."""
        premises = self.analysis.premises
        latest: Int = -1
        for k in range(premises.count):
            latest = max(latest, premises.members[k].at)
        return self.log.changes[latest].level if latest >= 0 else 0

    @cfunc
    @exceptval(-1, check=False)
    def resolve_level(self, level: Int) -> bint:
        """Replace the premises of the level by their reasons. Return whether any was made by a decision."""
        analysis, log = self.analysis, self.log
        i: Int = (self.domains.levels[level].snapshots if level < self.domains.depth else log.count) - 1
        decided: bint = False
        while i >= self.domains.levels[level - 1].snapshots:
            premise = analysis.premises.made_by(i)
            if premise == NULL:
                i -= 1
                continue
            analysis.premises.drop(premise)
            if log.changes[i].cause == Cause.DECISION:
                decided = True
                continue
            analysis.causes.cite(i, premise.atom)
            analysis.causes.explain(i, premise.atom, True)
            analysis._take_facts()
        return decided
