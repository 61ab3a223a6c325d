"""A multi-armed bandit that picks a variable order for each restart (Wattez et al. 2020)."""

from collections.abc import Sequence

from cython import bint, ccall, cclass, cfunc, declare, double, final, void
from cython.cimports.csprun.engine.events import Event
from cython.cimports.csprun.engine.heuristics.variable_order import VariableOrder
from cython.cimports.csprun.engine.native import Int, Words
from cython.cimports.csprun.engine.state import Engine
from cython.cimports.libc.math import INFINITY, exp, log, log1p, sqrt


@final
@cclass
class Bandit(VariableOrder):
    """Every arm learns all the time. A run's reward is the log of the space that its dead ends cut off,
    over the log of the whole space.
    """

    arms: list
    arm: VariableOrder
    played = declare(list, visibility="readonly")  # the arm of each run
    rewards = declare(list, visibility="readonly")  # each arm's sum
    plays: list
    moss: bint
    exploration: double
    whole: double
    cut: double  # a logarithm, like the two around it
    node: double
    failed: bint

    def __init__(
        self, engine: Engine, arms: Sequence[VariableOrder], policy: str, exploration: double
    ) -> None:
        VariableOrder.__init__(self, engine)
        self.arms, self.arm, self.played = list(arms), arms[0], [0]
        self.rewards, self.plays = [0.0] * len(arms), [0] * len(arms)
        self.moss, self.exploration = policy == "moss", exploration
        self.whole, self.cut = self._space(-1), -INFINITY
        for event in Event.ASSIGNED, Event.REFUTED, Event.BACKTRACKED, Event.RESTARTED:
            engine.events.listen(self, event)

    @ccall
    def reverse(self) -> void:
        for arm in self.arms:
            arm.reverse()

    @cfunc
    def select(self, among: Words) -> Int:
        return self.arm.select(among)

    @cfunc
    def _space(self, x: Int) -> double:
        """The log of the product of the domain sizes, leaving x out."""
        logarithm: double = 0
        product: double = 1
        for y in range(self.domains.originals):
            product *= self.domains.size(y) if y != x else 1
            if product > 1e200:
                logarithm, product = logarithm + log(product), 1
        return logarithm + log(product)

    @cfunc
    def _dead_end(self) -> void:
        self.cut = max(self.cut, self.node) + log1p(exp(-abs(self.cut - self.node)))

    @cfunc
    def assigned(self, x: Int, a: Int, consistent: bint) -> void:
        self.failed = not consistent

    @cfunc
    def backtracked(self, x: Int) -> void:
        """A dead end is measured on the domains before it, which do not depend on the order of revisions."""
        self.node = self._space(x)
        if self.failed:
            self._dead_end()
        self.failed = False

    @cfunc
    def refuted(self, x: Int, a: Int, consistent: bint) -> void:
        if not consistent:
            self._dead_end()

    @cfunc
    def _index(self, arm: Int) -> double:
        plays: double = self.plays[arm]
        if not plays:
            return INFINITY
        run: double = len(self.played) + 1
        bonus = (
            4 * log(max(1.0, run / (len(self.arms) * plays))) if self.moss else self.exploration * log(run)
        )
        return self.rewards[arm] / plays + sqrt(bonus / plays)

    @cfunc
    def restarted(self) -> void:
        last = self.played[len(self.played) - 1]
        self.plays[last] += 1
        self.rewards[last] += max(self.cut, 0) / self.whole if self.whole else 0
        self.cut = -INFINITY
        indexes = [self._index(arm) for arm in range(len(self.arms))]
        chosen = indexes.index(max(indexes))
        self.played.append(chosen)
        self.arm = self.arms[chosen]
