"""Subtour elimination (Dantzig, Fulkerson and Johnson 1954): a circuit leaves every set that holds only part of it."""

from collections.abc import Callable, Sequence

from csprun.engine.kernel.rows import Rows


def add_subtour_cuts(
    lp: Rows, successors: list[int], start: int, shares: Callable[[int], Sequence[float] | None]
) -> None:
    """The sets that are tried are those that arise as the heaviest edges join the nodes, one after another."""
    targets = [[value - start for value in lp.domains[x].values()] for x in successors]
    flows: list[dict[int, float]] = []
    for x, nodes in zip(successors, targets):
        if (found := shares(x)) is None:
            return
        flows.append({node: share for node, share in zip(nodes, found) if share > 1e-6})
    required = {i for i, nodes in enumerate(targets) if i not in nodes}
    edges = {
        (min(i, j), max(i, j)): share + flows[j].get(i, 0) for i, out in enumerate(flows) for j, share in out.items()
    }
    sets = [{i} for i in range(len(successors))]
    for i, j in sorted(edges, key=lambda edge: -edges[edge]):
        if sets[i] is not sets[j]:
            inside = sets[i] | sets[j]
            for node in inside:
                sets[node] = inside
            leaving = sum([share for node in inside for other, share in flows[node].items() if other not in inside])
            if leaving < 0.99 and required & inside and required - inside:
                arcs = {node: [a for a, other in enumerate(targets[node]) if other not in inside] for node in inside}
                lp.add(1, [lp.among(1, successors[node], arcs[node]) for node in sorted(arcs)], None)
