"""Clique cuts (Padberg 1973): of literals that exclude one another in pairs, at most one is true."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache

from csprun.engine.relaxation.rounding import Slack, closed, rounded

LARGEST_CLIQUE, LONGEST_ROW, TRIED = 24, 64, 60
Literal = tuple[int, int]  # a column of two values, and 1 if it is true at the upper one or -1 if at the lower


class ConflictGraph:
    """Its edges come from the rows that allow at most one of their literals. Rounding those gives each cut."""

    def __init__(
        self, slacks: Iterable[Slack], bounds: Sequence[tuple[int, int]], charge: Callable[[int], None]
    ) -> None:
        self.bounds, self.charge, self._neighbours = bounds, charge, cache(self._edges)
        self._rows: dict[Literal, list[tuple[list[Literal], Slack]]] = defaultdict(list)
        for slack in slacks:
            literals = self._excluded(slack)
            for literal in literals:
                self._rows[literal].append((literals, slack))

    def _excluded(self, slack: Slack) -> list[Literal]:
        """Each takes 1 off a slack that is at most 1."""
        bounds = self.bounds
        self.charge(1000 + 300 * len(slack.factors))
        literals = [(j, -factor) for j, factor in slack.factors.items() if bounds[j][0] < bounds[j][1]]
        if not 1 < len(literals) <= LONGEST_ROW or any(abs(k) * (bounds[j][1] - bounds[j][0]) > 1 for j, k in literals):
            return []
        return literals if slack.constant + sum([k * bounds[j][k > 0] for j, k in slack.factors.items()]) == 1 else []

    def _edges(self, literal: Literal) -> dict[Literal, Slack]:
        edges = {other: slack for literals, slack in self._rows[literal] for other in literals if other != literal}
        self.charge(100 * len(edges))
        return edges

    def cuts(self, values: Sequence[float]) -> Iterator[Slack | None]:
        """From each fractional literal, a clique grows by the neighbour that is nearest to true."""
        share = {(j, sign): sign * (values[j] - self.bounds[j][sign < 0]) for j, sign in self._rows}
        self.charge(300 * len(share))
        seen = set()
        for seed in sorted([each for each in share if 0.01 < share[each] < 0.99], key=lambda each: -share[each])[
            :TRIED
        ]:
            clique, candidates = [seed], list(self._neighbours(seed))
            while candidates and len(clique) < LARGEST_CLIQUE:
                self.charge(2000 + 150 * len(candidates))
                clique.append(max(candidates, key=share.__getitem__))
                candidates = list(filter(self._neighbours(clique[-1]).__contains__, candidates))
            if sum(map(share.__getitem__, clique)) > 1.02 and frozenset(clique) not in seen:
                seen.add(frozenset(clique))
                yield self._derived(clique)

    def _derived(self, clique: list[Literal]) -> Slack | None:
        """k - 1 times the cut of the first k, and their edges to the next, say that k times all are at most 2 k - 1."""
        cut: Slack | None = self._neighbours(clique[0])[clique[1]]
        for k, literal in enumerate(clique[2:], 2):
            if cut and literal[0] not in cut.factors:
                edges = [(1, self._neighbours(literal)[other]) for other in clique[:k]]
                self.charge(20_000 + 1500 * sum([len(edge.factors) for _, edge in edges]))
                cut = rounded(closed([(k - 1, cut), *edges], self.bounds), k)
        return cut
