"""Keeps the memory of the root from growing with the number of its changes."""

from cython import cast, cclass, cfunc, final, size_t, void
from cython.cimports.csprun.engine.kernel.domains import Domains, Level
from cython.cimports.csprun.engine.kernel.native import Int

LEAST_SIZE = 1 << 16  # of the snapshots and the trail together, for a compaction to be worth its time


@final
@cclass
class Compaction:
    """A return to a mark needs only the earliest snapshot of each variable since then, and the earliest entry of each
    cell. The others are dropped whenever all of them have doubled.
    """

    def __init__(self, domains: Domains) -> None:
        self.domains = domains
        self.tolerated = LEAST_SIZE

    @cfunc
    def compact(self, mark: Level) -> void:
        """At the root, where no later mark is in use."""
        domains = self.domains
        domains.report_touched()
        domains.reported, domains.scanned = mark.snapshots, -1  # so that no reader holds the snapshots in place
        domains.end_tracing(mark.snapshots)
        domains.reported = domains.checkpoint()
        self._compact_trail(mark.trail)
        self.tolerated = max(2 * (domains.saved + domains.trail.top), LEAST_SIZE)

    @cfunc
    def _compact_trail(self, start: Int) -> void:
        trail, seen = self.domains.trail, set()
        end, trail.top = trail.top, start
        for i in range(start, end):
            if cast(size_t, trail.entries[i].cell) not in seen:
                seen.add(cast(size_t, trail.entries[i].cell))
                trail.entries[trail.top] = trail.entries[i]
                trail.top += 1
