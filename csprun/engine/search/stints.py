"""Which runs learn clauses."""

from cython import bint, cclass, cfunc, double, final, void
from cython.cimports.csprun.engine.learning.analysis import Analysis
from cython.cimports.csprun.engine.learning.clauses import Clauses
from cython.cimports.csprun.engine.learning.log import Log
from cython.cimports.csprun.engine.native import Int
from cython.cimports.csprun.engine.search.restarting import Policy, Turns
from cython.cimports.csprun.engine.state import Engine

HEAD_START = 2e7  # effort before the first stint
LEAST_SHARE, MOST_SHARE = 1 / 24, 4.0  # effort for the stints, for each of the other runs'
EVEN, HALVING = 0.7, 0.08  # the spread that earns a share of 1, and the rise in it that halves the share
EVEN_JUMPS = 0.1  # the levels that a backjump skips on average, for a share of 1
FIRST_GUESS, MEMORY = 300.0, 5000  # clauses: that the first share of 1 counts for, and that are remembered


@final
@cclass
class Stints(Turns):
    """Without a `policy` every run learns. With one, *stints* of short runs that learn come between the others.

    A clause says no more than its branch did if it involves nearly all the levels, or lets none be skipped. So the
    stints earn their share by the recent backjumps, and by the *spread*: the clauses' levels over the branches'.
    """

    def __init__(self, engine: Engine, policy: Policy | None, most_bytes: Int) -> None:
        self.engine, self.policy, self.most_bytes = engine, policy, most_bytes
        self.clauses: Clauses = None
        self.nogoods = engine.propagation.nogoods
        self.effort, self.credit, self.learnt = 0, -HEAD_START, 0
        self.count = self.levels = FIRST_GUESS
        self.glues, self.jumps = EVEN * FIRST_GUESS, EVEN_JUMPS * FIRST_GUESS

    @cfunc
    def choose(self, dived: bint) -> void:
        spent, self.effort = self.engine.effort() - self.effort, self.engine.effort()
        if self.engine.learns:
            self._note_spread(dived)
        self.credit += -spent / self._share() if self.engine.learns else spent
        learns: bint = self.policy is None or self.credit > 0
        if learns != self.engine.learns:
            self._switch(learns)

    @cfunc
    def _note_spread(self, dived: bint) -> void:
        analysis: Analysis = self.engine.analysis
        count, self.learnt = self.clauses.learnt - self.learnt, self.clauses.learnt
        if not dived:
            fading: double = MEMORY / (MEMORY + count)
            self.glues = fading * self.glues + analysis.glues
            self.levels = fading * self.levels + analysis.levels + count
            self.jumps, self.count = fading * self.jumps + analysis.jumps, fading * self.count + count
        analysis.glues = analysis.levels = analysis.jumps = 0

    @cfunc
    def _share(self) -> double:
        by_spread: double = 0.5 ** ((self.glues / self.levels - EVEN) / HALVING)
        by_jumps: double = (self.jumps / self.count / EVEN_JUMPS) ** 2
        return max(min(by_spread, by_jumps, MOST_SHARE), LEAST_SHARE)

    @cfunc
    def _switch(self, learns: bint) -> void:
        engine = self.engine
        if self.clauses is None:
            log: Log = Log(engine.domains, engine.propagation.persistent)
            engine.analysis = Analysis(log)
            self.clauses = Clauses(log, engine.events, self.most_bytes)
        engine.learns = engine.domains.logging = learns
        engine.domains.checkpoint()
        engine.events.record(self.clauses.log if learns else None)
        engine.propagation.nogoods = self.clauses if learns else self.nogoods
        engine.propagation.queue_every_change(learns)

    @cfunc
    def cutoff(self) -> Int:
        return self.policy.cutoff() if self.engine.learns and self.policy is not None else -1

    @cfunc
    def mark(self) -> Int:
        return 0 if self.clauses is None else self.clauses.learnt

    @cfunc
    def forget(self, mark: Int) -> void:
        if self.clauses is not None:
            self.clauses.forget(mark)
