"""Covers a graph with cliques."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping

SMALLEST = 4  # members


def cover(
    neighbours: Mapping[int, Collection[int]], seeds: Iterable[int], check: Callable[[], None]
) -> Iterator[list[int]]:
    """Grow a clique greedily from each edge of a seed that none covers yet. The small ones are left out."""
    around = {x: set(each) for x, each in neighbours.items()}
    uncovered = {x: set(each) for x, each in neighbours.items()}
    for x in sorted(seeds, key=lambda x: -len(around[x])):
        while uncovered[x]:
            check()
            clique = [x]
            candidates = around[x]
            while candidates:
                clique.append(min(candidates & uncovered[x] or candidates))
                candidates = candidates & around[clique[-1]]
            for y in clique:
                uncovered[y].difference_update(clique)
            if len(clique) >= SMALLEST:
                yield sorted(clique)
