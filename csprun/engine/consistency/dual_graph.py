"""The dual graph, whose vertices are constraints, and the three variants that RNIC can run on."""

import heapq
from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import combinations

from csprun.errors import Unsupported

MOST_EDGES = 2_000_000
DENSE = 0.15

Adjacency = list[set[int]]
Scopes = Sequence[Sequence[int]]
Spend = Callable[[], None]


def edges(graph: Adjacency) -> int:
    return sum(map(len, graph)) // 2


def _too_many() -> Unsupported:
    return Unsupported(f"the dual graph of a relational consistency would have more than {MOST_EDGES:,} edges")


def _constraints_on(scopes: Scopes) -> dict[int, set[int]]:
    on = defaultdict(set)
    for c, scope in enumerate(scopes):
        for x in scope:
            on[x].add(c)
    return on


def original(scopes: Scopes, poll: Spend) -> Adjacency:
    """An edge joins any two constraints that share a variable."""
    on, graph, ends = _constraints_on(scopes), [], 0
    for c, scope in enumerate(scopes):
        poll()
        graph.append(set().union(*(on[x] for x in scope)) - {c})
        ends += len(graph[c])
        if ends > 2 * MOST_EDGES:
            raise _too_many()
    return graph


def minimal(scopes: Scopes, graph: Adjacency, poll: Spend) -> Adjacency:
    """Without redundant edges (Janssen et al. 1989).

    Larger separators come first. An edge is kept only if its ends are not yet connected through
    constraints that all hold the separator.
    """
    on, sets = _constraints_on(scopes), [frozenset(scope) for scope in scopes]
    separators: set[frozenset[int]] = set()
    for c, around in enumerate(graph):
        poll()
        separators.update(sets[c] & sets[other] for other in around)
    kept: Adjacency = [set() for _ in scopes]
    for separator in sorted(separators, key=lambda shared: (-len(shared), sorted(shared))):
        poll()
        unreached = set.intersection(*(on[x] for x in separator))
        previous = None
        for c in sorted(unreached):
            if c not in unreached:
                continue
            unreached.remove(c)
            component = [c]
            for member in component:
                component += kept[member] & unreached
                unreached -= kept[member]
            if previous is not None:
                kept[previous].add(c)
                kept[c].add(previous)
            previous = c
    return kept


def triangulated(graph: Adjacency, most: int, poll: Spend) -> Adjacency | None:
    """By min-fill, the first vertex winning a tie. None as soon as it has more than `most` edges."""
    left, filled = [set(around) for around in graph], [set(around) for around in graph]
    count, fill = edges(graph), []
    for around in graph:
        poll()
        fill.append(sum(len(around - graph[v]) - 1 for v in around) // 2)
    heap = [(missing, v) for v, missing in enumerate(fill)]
    heapq.heapify(heap)
    while heap:
        missing, v = heapq.heappop(heap)
        if missing != fill[v]:
            continue
        count += missing
        if count > most:
            return None
        changed = set(left[v])
        if missing:
            for p, q in combinations(left[v], 2):
                if q not in left[p]:
                    poll()
                    common = left[p] & left[q]
                    for w in common:
                        fill[w] -= 1
                    changed |= common
                    for one, other in (p, q), (q, p):
                        fill[one] += len(left[one]) - len(common)
                        left[one].add(other)
                        filled[one].add(other)
        for w in left[v]:
            fill[w] -= len(left[w]) - len(left[v])
            left[w].remove(v)
        fill[v] = -1
        for w in changed - {v}:
            heapq.heappush(heap, (fill[w], w))
        poll()
    return filled


def dual_graph(kind: str, scopes: Scopes, poll: Spend) -> tuple[str, Adjacency]:
    """The graph for the consistency `kind`, and its name: for `selrnic`, the name of the one chosen."""
    graph, m = original(scopes, poll), len(scopes)
    selecting = kind == "selrnic"
    weak = m > 1 and 2 * edges(graph) >= DENSE * m * (m - 1) if selecting else kind.startswith("w")
    if weak:
        graph = minimal(scopes, graph, poll)
    prefix = "w" if weak else ""
    if selecting or "tri" in kind:
        chordal = triangulated(graph, min(2 * edges(graph), MOST_EDGES) if selecting else MOST_EDGES, poll)
        if chordal is not None:
            return f"{prefix}trirnic", chordal
        if not selecting:
            raise _too_many()
    return f"{prefix}rnic", graph
