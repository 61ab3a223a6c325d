"""Variable orders computed once, from the constraint graph."""

import heapq
from collections.abc import Sequence


def min_width(neighbours: Sequence[set[int]]) -> list[int]:
    """Freuder's order: built from the back, by removing a variable of least degree again and again."""
    degree = [len(around) for around in neighbours]
    heap = [(count, -x) for x, count in enumerate(degree)]
    heapq.heapify(heap)
    removed: dict[int, None] = {}
    while heap:
        x = -heapq.heappop(heap)[1]
        if x not in removed:
            removed[x] = None
            for y in neighbours[x]:
                degree[y] -= 1
                heapq.heappush(heap, (degree[y], -y))
    return list(reversed(removed))


def cuthill_mckee(neighbours: Sequence[set[int]]) -> list[int]:
    """Breadth first from a variable of least degree, visiting neighbours by increasing degree."""

    def by_degree(x: int) -> tuple[int, int]:
        return len(neighbours[x]), x

    order: list[int] = []
    seen: set[int] = set()
    for start in sorted(range(len(neighbours)), key=by_degree):
        component = [] if start in seen else [start]
        seen.add(start)
        for x in component:
            component += sorted(neighbours[x] - seen, key=by_degree)
            seen |= neighbours[x]
        order += component
    return order
