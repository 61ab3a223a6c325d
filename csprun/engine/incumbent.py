"""The best solution and the proved bound, which all strategies share."""

from collections.abc import Callable

from cython import cclass, cfunc, exceptval, final, void
from cython.cimports.csprun.engine.domains import Domains
from cython.cimports.csprun.engine.native import HUGE, Int


@final
@cclass
class Incumbent:
    """With an objective, the variable `cost`, which `constraint` computes, is sought from `floor` to `target`.

    Over wide domains, improving by ones would never end. There the target falls by a doubling `step`, and what is left
    after a target fails is bisected. With no objective, the first solution is kept, unless someone wants the latest.
    """

    def __init__(self, domains: Domains) -> None:
        self.domains, self.indexes = domains, domains.arena.ints(domains.originals)
        self.found = self.optimises = self.keeps_latest = False
        self.first: list[int] | None = None

    def minimise(self, cost: Int, constraint: Int, sign: Int, on_improvement: Callable[[int], None]) -> None:
        """The objective is `sign` times the cost."""
        self.optimises, self.on_improvement = True, on_improvement
        self.cost, self.constraint, self.sign = cost, constraint, sign
        self.best = self.target = HUGE
        self.floor = self.root_bound = self.domains.min(cost)
        self.step: Int = any([self.domains.is_interval(x) for x in range(self.domains.originals)])

    @cfunc
    def record(self) -> void:
        """The domains hold a solution."""
        if self.optimises or self.keeps_latest or not self.found:
            for x in range(self.domains.originals):
                self.indexes[x] = self.domains.first(x)
        if self.optimises:
            self.found, self.best = True, self.domains.min(self.cost)
            self.aim(self.step)
            self.on_improvement(self.sign * self.best)
        elif not self.found:
            self.found, self.first = True, self.values()

    @cfunc
    @exceptval(check=False)
    def aim(self, step: Int) -> void:
        self.target = self.best - max(min(step, (self.best - self.floor + 1) // 2), 1)
        self.step = min(2 * step, HUGE // 4)

    def values(self) -> list[int]:
        return [self.value(x) for x in range(self.domains.originals)]

    def solution(self) -> list[int] | None:
        """The one to report: the best, or else the first."""
        return self.values() if self.found and self.optimises else self.first

    @property
    def objective(self) -> int | None:
        return self.sign * self.best if self.found and self.optimises else None

    @property
    def proved(self) -> int | None:
        """No solution has a better objective than this."""
        return self.sign * min(max(self.root_bound, self.floor), self.best) if self.optimises else None
