"""Two boxes do not overlap: along some axis, one ends before the other begins. On bounds."""

from collections.abc import Mapping, Sequence

from cython import bint, cast, cclass, cfunc, exceptval, final, inline
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.native import Cells, Int
from cython.cimports.csprun.engine.kernel.propagator import Cost, Propagator
from cython.cimports.csprun.engine.kernel.reason import Reason
from cython.cimports.csprun.engine.propagators.scheduling.orders import can_precede, precede, state_too_late


@final
@cclass
class Apart(Propagator):
    """The scope holds the *sides*: for each axis, the origin and length of one box and then of the other.

    If `zero_ignored`, a box with a length of zero may lie anywhere. Unless it is -1, `choice` is a helper that
    says which side comes first, and so which of those *ways* holds. A search that learns can branch on it.
    """

    zero_ignored: bint
    choice: Int
    ways: Int
    origins: Cells  # for each side, where its origin is in the scope

    def __init__(
        self, domains: Domains, sides: Sequence[int], zero_ignored: bint, choice: Int, origins: Mapping[int, int]
    ) -> None:
        """A side whose origin is in `origins` is given by its end and a length of 0, which explain better."""
        self.watch(domains, [*sides, *origins.values(), *[choice] * (choice >= 0)], Cost.CHEAP)
        self.zero_ignored, self.choice, self.ways = zero_ignored, choice, len(sides) // 2
        self.origins = cast(Cells, domains.arena.raw(4 * self.ways))
        for side in range(self.ways):
            self.origins[side] = len(sides) + list(origins).index(side) if side in origins else 2 * side

    def inequalities(self) -> list | None:
        scope = self.scope
        if self.choice < 0 or self.zero_ignored:
            return None
        return [
            (self.choice, way, [(1, scope[2 * way]), (1, scope[2 * way + 1]), (-1, self._following(way))], 0)
            for way in range(self.ways)
        ]

    @cfunc
    @inline
    @exceptval(check=False)
    def _following(self, way: Int) -> Int:
        return self.scope[self.origins[way ^ 1]]

    @cfunc
    def propagate(self, y: Int) -> bint:
        domains, scope, choice = self.domains, self.scope, self.choice
        way: Int = -1
        ways: Int = 0
        for i in range(0, 2 * self.ways, 2):
            if self.zero_ignored and domains.min(scope[i + 1]) <= 0 and domains.contains(scope[i + 1], 0):
                return True
            if choice >= 0 and not domains.contains(choice, i // 2):
                continue
            if can_precede(domains, scope[i], scope[i + 1], self._following(i // 2)):
                way, ways = i, ways + 1
            elif choice >= 0 and not domains.exclude(choice, i // 2):
                return False
        if ways != 1:
            return ways > 1
        origin, length, following = scope[way], scope[way + 1], self._following(way // 2)
        if domains.max(origin) + domains.max(length) <= domains.min(following):
            return self.retire()
        return precede(domains, origin, length, following)

    @cfunc
    def explain(self, why: Reason) -> bint:
        """Each way is not chosen, or has one box end too late for the other."""
        for i in range(0, 2 * self.ways, 2):
            origin, length, following = self.scope[i], self.scope[i + 1], self._following(i // 2)
            if self.zero_ignored and (why.contains(length, 0) or not why.lacks(length, 0)):
                return False
            if self.choice >= 0 and not why.contains(self.choice, i // 2):
                why.lacks(self.choice, i // 2)
            elif not state_too_late(why, origin, length, following):
                return False
        return True
