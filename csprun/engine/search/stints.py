"""Which runs learn clauses."""

import os

from cython import bint, cclass, cfunc, double, final, void
from cython.cimports.csprun.engine.learning.analysis import Analysis
from cython.cimports.csprun.engine.learning.clauses import Clauses
from cython.cimports.csprun.engine.learning.log import Log
from cython.cimports.csprun.engine.native import Int
from cython.cimports.csprun.engine.search.restarting import Policy, Turns
from cython.cimports.csprun.engine.state import Engine

HEAD_START = float(os.environ.get("HS", 2e7))  # effort before the first stint


@final
@cclass
class Stints(Turns):
    """Without a `policy` every run learns. With one, *stints* of short runs that learn come between the others."""

    def __init__(self, engine: Engine, policy: Policy | None, most_bytes: Int) -> None:
        log: Log = Log(engine.domains, engine.propagation.persistent)
        self.engine, self.policy = engine, policy
        self.analysis = engine.analysis = Analysis(log)
        self.clauses, self.nogoods = Clauses(log, engine.events, most_bytes), engine.propagation.nogoods
        self.effort = self.solutions = 0
        self.credit, self.share = -HEAD_START, 1

    @cfunc
    def _share(self) -> double:
        return float(os.environ.get("SH", 1))

    @cfunc
    def choose(self) -> void:
        spent, self.effort = self.engine.effort() - self.effort, self.engine.effort()
        self.credit += -spent / self._share() if self.engine.learns else spent
        learns: bint = self.policy is None or self.credit > 0
        if learns != self.engine.learns:
            self._switch(learns)

    @cfunc
    def _switch(self, learns: bint) -> void:
        engine = self.engine
        engine.learns = engine.domains.logging = learns
        engine.domains.checkpoint()
        engine.events.record(self.analysis.log if learns else None)
        engine.propagation.nogoods = self.clauses if learns else self.nogoods
        engine.propagation.queue_every_change(learns)

    @cfunc
    def cutoff(self) -> Int:
        return self.policy.cutoff() if self.engine.learns and self.policy is not None else -1

    @cfunc
    def mark(self) -> Int:
        return self.clauses.learnt

    @cfunc
    def forget(self, mark: Int) -> void:
        self.clauses.forget(mark)
