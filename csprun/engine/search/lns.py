"""Large neighbourhood search: short runs around the best solution, between the runs of the complete search."""

from collections.abc import Sequence

from cython import bint, cclass, cfunc, double, final, void
from cython.cimports.csprun.engine.events import Event, Observer
from cython.cimports.csprun.engine.heuristics.neighbourhoods import Neighbourhood
from cython.cimports.csprun.engine.native import Int
from cython.cimports.csprun.engine.state import Engine
from cython.cimports.csprun.engine.stream import below, uniform

LEAST_SHARE, MOST_SHARE = 0.1, 3.0  # effort for the dives, for each of the complete search's
GROWTH = 1.15  # of a neighbourhood's size
MEMORY, LEAST_MERIT = 0.9, 0.05
MOST_REFUSALS = 12  # failed propagations, in fixing the variables of one dive


@final
@cclass
class Lns(Observer):
    """A *dive* is a run whose root has most of the `candidates` fixed as in the best solution.

    Each neighbourhood has its own size, and a merit: the recent share of its dives that improved.
    """

    def __init__(self, engine: Engine, kinds: Sequence[Neighbourhood], candidates: Sequence[int], cutoff: Int) -> None:
        self.engine, self.domains, self.stream = engine, engine.domains, engine.stream("lns")
        self.kinds, self.candidates, self.cutoff = list(kinds), list(candidates), cutoff
        self.sizes, self.merits = [10 + len(candidates) / 20] * len(kinds), [1.0] * len(kinds)
        self.best = self.domains.arena.ints(self.domains.originals)
        self.credit, self.improved_at, self.diving = 0.0, 0.0, False
        self.kind = self.effort = self.solutions = 0  # the last two as they were when the run began
        engine.events.listen(self, Event.SOLVED)

    @cfunc
    def solved(self) -> void:
        for x in range(self.domains.originals):
            self.best[x] = self.domains.min(x)

    @cfunc
    def conclude(self, exhausted: bint) -> void:
        """A run has ended. A complete one earns credit for dives, the less the longer ago that one improved.

        A dive that does not improve spends it.
        """
        effort: double = self.engine.effort()
        spent: double = effort - self.effort
        improved: bint = self.engine.solutions > self.solutions
        if improved and (self.diving or not self.solutions):
            self.improved_at = effort
        self.effort, self.solutions = self.engine.effort(), self.engine.solutions
        if not self.diving:
            share: double = MOST_SHARE * (self.improved_at / (effort + 1)) ** 2
            self.credit += max(share, LEAST_SHARE) * spent if self.solutions else 0
            return
        self.diving = False
        self.merits[self.kind] = MEMORY * self.merits[self.kind] + (1 - MEMORY) * improved
        if improved:
            self.credit = max(self.credit, MOST_SHARE * spent)
        else:
            self.credit -= spent + 200 * len(self.candidates) + 10_000
            size = self.sizes[self.kind] * (GROWTH if exhausted else 1 / GROWTH)
            self.sizes[self.kind] = max(min(size, len(self.candidates)), 2)

    @cfunc
    def dive(self) -> bint:
        """At a consistent root: begin a dive if one is due, and return whether it is."""
        if self.credit <= 0:
            return False
        self.domains.pulse.spend(100 * len(self.candidates))
        free = [x for x in self.candidates if not self.domains.fixed(x)]
        if free:
            self.diving, self.kind = True, self._draw_kind()
            size: Int = int(self.sizes[self.kind])
            kind: Neighbourhood = self.kinds[self.kind]
            size = kind.settle(free[below(self.stream, len(free))], self.best, size)
            ranked = sorted([(kind.distance(x), uniform(self.stream), x) for x in free])
            self._fix([x for _, _, x in ranked], size)
        return self.diving

    @cfunc
    def _draw_kind(self) -> Int:
        weights = [merit + LEAST_MERIT for merit in self.merits]
        point: double = uniform(self.stream) * sum(weights)
        kind: Int = 0
        while kind < len(weights) - 1 and point >= weights[kind]:
            point, kind = point - weights[kind], kind + 1
        return kind

    @cfunc
    def _fix(self, free: list, size: Int) -> void:
        """From the far end, in batches, until `size` are left. A batch that fails is halved, or passed over."""
        domains = self.domains
        batch: Int = len(free)
        refusals: Int = 0
        while len(free) > size and refusals < MOST_REFUSALS:
            batch = max(min(batch, (len(free) - size) // 4), 1)
            level = domains.mark()
            for x in free[len(free) - batch :]:
                if domains.contains(x, self.best[x]):
                    domains.confine(x, self.best[x], self.best[x])
            domains.pulse.spend(16 * len(free))
            if self.engine.enforce(-1):
                free = [x for x in free[: len(free) - batch] if not domains.fixed(x)]
                batch *= 2
            else:
                domains.restore(level)
                free, refusals = free[: len(free) - (batch == 1)], refusals + (batch == 1)
                batch //= 2
