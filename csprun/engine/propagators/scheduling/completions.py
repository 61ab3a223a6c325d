"""Completion-time cuts (Queyranne 1993): the tasks of a resource cannot all be early.

Tasks of the energies e, none of which starts before r, are earliest if they fill the capacity C from r on. So their
middles m have Σ e m ≥ r Σ e + (Σ e)² / 2C.
"""

from collections.abc import Sequence

from csprun.engine.kernel.rows import Rows, Solution

MOST_RELEASES = 8


def add_completion_cuts(lp: Rows, tasks: Sequence[tuple[int, int, int]], limit: int, solution: Solution) -> None:
    """A task is its origin, its length and its height. For each release, the most violated of the first few."""
    capacity, known = lp.ends[limit][1], []
    for origin, length, height in tasks:
        start, (p, _), (h, _) = solution.value(origin), lp.ends[length], lp.ends[height]
        if start is not None and p > 0 and h > 0:
            known.append((start + p / 2, origin, p, p * h))
    releases = sorted({lp.ends[origin][0] for _, origin, _, _ in known})
    if capacity <= 0 or len({origin for _, origin, _, _ in known}) < len(known):
        return
    for release in releases[:: len(releases) // MOST_RELEASES + 1]:
        later = sorted([task for task in known if lp.ends[task[1]][0] >= release])
        total, moment, deepest, size = 0, 0.0, 0.01, 0
        for k, (middle, _, _, energy) in enumerate(later, 1):
            total, moment = total + energy, moment + energy * middle
            if (depth := release + total / (2 * capacity) - moment / total) > deepest:
                deepest, size = depth, k
        if size > 1:
            total, halves = sum([e for *_, e in later[:size]]), sum([p * e for *_, p, e in later[:size]])
            least = 2 * release * total - (-total * total // capacity) - halves
            lp.add(least, [lp.value(2 * energy, origin) for _, origin, _, energy in later[:size]], None)
