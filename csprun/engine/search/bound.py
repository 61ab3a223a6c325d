"""Branch and bound: the costs that the search still looks for."""

from collections.abc import Callable

from cython import bint, cclass, cfunc, exceptval, final, void
from cython.cimports.csprun.engine.domains import Domains
from cython.cimports.csprun.engine.native import HUGE, Int


@final
@cclass
class Bound:
    """The variable `cost`, which `constraint` computes, is minimised. The objective is `sign` times it.

    No solution costs less than `proven`, and none above `target` is sought. Over wide domains, improving by ones would
    never end, so there, or with `strides`, the target falls by a doubling `stride`.
    """

    def __init__(
        self,
        domains: Domains,
        cost: Int,
        constraint: Int,
        sign: Int,
        on_improvement: Callable[[int], None],
        strides: bint,
    ) -> None:
        self.cost, self.constraint, self.sign, self.on_improvement = cost, constraint, sign, on_improvement
        self.best = self.target = HUGE
        self.domains = domains
        self.proven = self.least = domains.min(cost)
        self.stride: Int = strides or any([domains.is_interval(x) for x in range(domains.originals)])

    @cfunc
    def improve(self, cost: Int) -> void:
        self.best = cost
        self._aim()
        self.on_improvement(self.sign * cost)

    @cfunc
    def was_too_low(self) -> bint:
        """Once the tree is exhausted: whether some costs between the target and the best are left."""
        return self.best != HUGE and self.target < self.best - 1

    @cfunc
    def aim_higher(self) -> void:
        """Bisect what is left."""
        self.proven = self.target + 1
        self._aim()

    @cfunc
    @exceptval(check=False)
    def note_root(self) -> void:
        """The domains are those of a consistent root, outside any dive."""
        self.least = max(self.least, self.domains.min(self.cost))

    @property
    def proved(self) -> int:
        """No solution has a better objective than this."""
        return self.sign * min(max(self.least, self.proven), self.best)

    def retreat(self) -> None:
        """Seek any improvement again."""
        self.stride = 1
        self._aim()

    @cfunc
    def _aim(self) -> void:
        self.target = self.best - max(min(self.stride, (self.best - self.proven + 1) // 2), 1)
        self.stride = min(2 * self.stride, HUGE // 4)
