"""Two boxes do not overlap: along some axis, one ends before the other begins. On bounds."""

from collections.abc import Sequence

from cython import bint, cclass, cfunc, final
from cython.cimports.csprun.engine.domains import Domains
from cython.cimports.csprun.engine.learning.reason import Reason
from cython.cimports.csprun.engine.native import Int
from cython.cimports.csprun.engine.propagators.base import Cost, Propagator


@final
@cclass
class Apart(Propagator):
    """The scope holds, for each axis, the origin and length of one box and then of the other.

    If `zero_ignored`, a box with a length of zero may lie anywhere. A last variable, if there is one, is a helper that
    chooses which of those *ways* holds. A search that learns can branch on it.
    """

    zero_ignored: bint
    choice: Int

    def __init__(self, domains: Domains, scope: Sequence[int], zero_ignored: bint) -> None:
        self.watch(domains, scope, Cost.CHEAP)
        self.zero_ignored, self.choice = zero_ignored, scope[len(scope) - 1] if len(scope) % 2 else -1

    def inequalities(self) -> list | None:
        scope, lengths = self.scope, self.watched()[1::2]
        if self.choice < 0 or (self.zero_ignored and any([self.domains.contains(x, 0) for x in lengths])):
            return None
        return [
            (self.choice, i // 2, [(1, scope[i]), (1, scope[i + 1]), (-1, scope[i ^ 2])], 0)
            for i in range(0, self.arity - 1, 2)
        ]

    @cfunc
    def propagate(self, y: Int) -> bint:
        domains, scope, choice = self.domains, self.scope, self.choice
        way: Int = -1
        ways: Int = 0
        for i in range(0, self.arity - 1, 2):
            if self.zero_ignored and domains.min(scope[i + 1]) <= 0 and domains.contains(scope[i + 1], 0):
                return True
            if choice >= 0 and not domains.contains(choice, i // 2):
                continue
            if domains.min(scope[i]) + domains.min(scope[i + 1]) <= domains.max(scope[i ^ 2]):
                way, ways = i, ways + 1
            elif choice >= 0 and not domains.exclude(choice, i // 2):
                return False
        if ways != 1:
            return ways > 1
        origin, length, following = scope[way], scope[way + 1], scope[way ^ 2]
        if domains.max(origin) + domains.max(length) <= domains.min(following):
            return self.retire()
        return (
            domains.at_least(following, domains.min(origin) + domains.min(length))
            and domains.at_most(origin, domains.max(following) - domains.min(length))
            and domains.at_most(length, domains.max(following) - domains.min(origin))
        )

    @cfunc
    def explain(self, why: Reason) -> bint:
        """Each way is not chosen, or has one box end too late for the other."""
        for i in range(0, self.arity - 1, 2):
            origin, length, following = self.scope[i], self.scope[i + 1], self.scope[i ^ 2]
            if self.zero_ignored and (why.contains(length, 0) or not why.lacks(length, 0)):
                return False
            if self.choice >= 0 and not why.contains(self.choice, i // 2):
                why.lacks(self.choice, i // 2)
                continue
            end, latest = why.min(origin) + why.min(length), why.max(following)
            if end <= latest:
                return False
            edge = end - 1 if origin == why.subject else latest
            why.at_least(length, why.min(length))
            why.at_least(origin, edge + 1 - why.min(length))
            why.at_most(following, edge)
        return True
