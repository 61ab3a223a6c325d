"""One engine's copy of the best solution, and the costs among which it seeks a better one."""

from array import array
from collections.abc import Sequence

from cython import bint, cast, cclass, cfunc, final, size_t, void
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.native import HUGE, Int, Ints

from csprun.engine.shared import Shared, Solution


@final
@cclass
class Incumbent:
    """With an objective, the variable `cost`, which `constraint` computes, is sought from `floor` to `target`.

    With none, `indexes` has the first solution, or the latest if it `keeps_latest`. All that it finds goes to `shared`.
    """

    def __init__(self, domains: Domains, shared: Shared, cost: Int, constraint: Int, keeps_latest: bint) -> None:
        self.domains = domains
        self.shared = shared
        self.indexes = domains.arena.ints(domains.originals)
        self.keeps_latest = keeps_latest
        self.optimises = shared.sign is not None
        if self.optimises:
            self.cost = cost
            self.constraint = constraint
            self.sign = shared.sign
            self.best = self.target = HUGE
            self.floor = domains.min(cost)
            self.prove(self.floor)

    @cfunc
    def record(self) -> void:
        """Take the solution that the domains hold."""
        is_best: bint = self.optimises or not self.found
        if is_best or self.keeps_latest:
            for x in range(self.domains.originals):
                self.indexes[x] = self.domains.first(x)
        self.found = True
        if self.optimises:
            self.best = self.domains.min(self.cost)
            self.target = self.best - 1
        if is_best:
            self.shared.offer_solution(self.values(), self.best)

    @cfunc
    def prove(self, bound: Int) -> void:
        self.bound = bound
        self.shared.offer_bound(bound)

    def raise_floor(self, floor: Int) -> None:
        """No solution that is better than the best costs less."""
        self.floor = floor
        self.prove(max(self.bound, floor))

    def catch_up(self) -> None:
        """Take over a better solution, or a better bound, that someone else has offered."""
        if not self.optimises:
            return
        if self.shared.bound > self.bound:
            self.raise_floor(self.shared.bound)
        offered = self.shared.best
        if offered is not None and offered.cost < self.best:
            self.adopt(offered)
            self.target = min(self.target, self.best - 1)

    def adopt(self, solution: Solution) -> None:
        """Take it for the best, whatever it costs. The target stays."""
        values = array("q", solution.values)
        cells = cast(Ints, cast(size_t, values.buffer_info()[0]))
        for x in range(self.domains.originals):
            self.indexes[x] = self.domains.ceiling(x, cells[x])
        self.found = True
        self.best = solution.cost
        self.domains.pulse.count(3 * self.domains.originals)

    def drop_target(self) -> None:
        """For an engine whose root rests on none. Until the next solution, any cost will do."""
        self.target = HUGE

    def is_target_assumed(self) -> bool:
        return self.passes_over_costs()

    def values(self) -> Sequence[int]:
        values = array("q", bytes(8 * self.domains.originals))
        cells = cast(Ints, cast(size_t, values.buffer_info()[0]))
        for x in range(self.domains.originals):
            cells[x] = self.value(x)
        return values

    @property
    def objective(self) -> int | None:
        return self.sign * self.best if self.found and self.optimises else None
