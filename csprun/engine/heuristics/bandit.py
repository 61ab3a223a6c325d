"""A multi-armed bandit that picks a variable order for each restart (Wattez et al. 2020)."""

from collections.abc import Sequence

from cython import bint, ccall, cclass, cfunc, declare, double, exceptval, final, void
from cython.cimports.csprun.engine.heuristics.search_space import SearchSpace
from cython.cimports.csprun.engine.heuristics.variable_order import VariableOrder
from cython.cimports.csprun.engine.kernel.events import Event
from cython.cimports.csprun.engine.kernel.native import Int, Words
from cython.cimports.csprun.engine.kernel.state import Engine
from cython.cimports.libc.math import INFINITY, exp, log, log1p, sqrt


@final
@cclass
class Bandit(VariableOrder):
    """Every arm learns all the time. A run's reward is the log of the space that its dead ends cut off,
    over the log of the whole space.
    """

    arms: list
    arm: VariableOrder
    learning: VariableOrder  # the order of the runs that learn clauses, if those are not the bandit's
    resting: bint
    played = declare(list, visibility="readonly")  # the arm of each run
    rewards = declare(list, visibility="readonly")  # each arm's sum
    plays: list
    moss: bint
    exploration: double
    space: SearchSpace
    whole: double
    cut: double  # a logarithm, like the two around it
    node: double
    failed: bint

    def __init__(
        self,
        engine: Engine,
        arms: Sequence[VariableOrder],
        policy: str,
        exploration: double,
        learning: VariableOrder | None,
    ) -> None:
        VariableOrder.__init__(self, engine)
        self.arms, self.arm, self.played = list(arms), arms[0], [0]
        self.learning = learning
        self.rewards, self.plays = [0.0] * len(arms), [0] * len(arms)
        self.moss, self.exploration = policy == "moss", exploration
        self.space = SearchSpace(self.future)
        self.whole, self.cut = self.space.logarithm(), -INFINITY
        for event in Event.ASSIGNED, Event.REFUTED, Event.BACKTRACKED, Event.RESTARTED:
            engine.events.listen(self, event)

    @ccall
    def reverse(self) -> void:
        for arm in self.arms:
            arm.reverse()
        if self.learning is not None:
            self.learning.reverse()

    @cfunc
    @exceptval(check=False)
    def _rests(self) -> bint:
        return self.engine.learns and self.learning is not None

    @cfunc
    def chooses_helpers(self) -> bint:
        return (self.learning if self._rests() else self.arm).chooses_helpers()

    @cfunc
    @exceptval(check=False)
    def split_point(self, x: Int) -> Int:
        return (self.learning if self._rests() else self.arm).split_point(x)

    @cfunc
    def select(self, among: Words) -> Int:
        self.resting = self._rests()
        return (self.learning if self.resting else self.arm).select(among)

    @cfunc
    def _dead_end(self) -> void:
        self.cut = max(self.cut, self.node) + log1p(exp(-abs(self.cut - self.node)))

    @cfunc
    def assigned(self, x: Int, a: Int, consistent: bint) -> void:
        self.failed = not consistent

    @cfunc
    def backtracked(self, x: Int) -> void:
        """A dead end is measured on the domains before it, which do not depend on the order of revisions."""
        if self.resting:
            return
        self.node = self.space.logarithm()
        self.node -= self.space.logs[x]
        if self.failed:
            self._dead_end()
        self.failed = False

    @cfunc
    def refuted(self, x: Int, a: Int, consistent: bint) -> void:
        if not consistent and not self.resting:
            self._dead_end()

    @cfunc
    def _index(self, arm: Int) -> double:
        plays: double = self.plays[arm]
        if not plays:
            return INFINITY
        run: double = len(self.played) + 1
        bonus = 4 * log(max(1.0, run / (len(self.arms) * plays))) if self.moss else self.exploration * log(run)
        return self.rewards[arm] / plays + sqrt(bonus / plays)

    @cfunc
    def restarted(self) -> void:
        if self.resting:
            return
        last = self.played[len(self.played) - 1]
        self.plays[last] += 1
        self.rewards[last] += max(self.cut, 0) / self.whole if self.whole else 0
        self.cut = -INFINITY
        indexes = [self._index(arm) for arm in range(len(self.arms))]
        chosen = indexes.index(max(indexes))
        self.played.append(chosen)
        self.arm = self.arms[chosen]
