"""Infers allDifferent constraints from cliques of binary constraints that forbid equal values."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import combinations
from typing import Any

from csprun.engine.propagators.matrix import Matrix
from csprun.engine.translate.builder import Builder
from csprun.engine.translate.counting import post_all_different
from csprun.model.expressions import Variable

SMALLEST = 4
SLACK = 1.25  # a clique with more values than this per variable seldom prunes, and is not worth its time


def add_cliques(builder: Builder) -> None:
    neighbours = _disequalities(builder)
    values: dict[int, frozenset[int]] = {}
    seeds = [x for x in neighbours if builder.domains[x].size <= SLACK * (len(neighbours[x]) + 1)]
    for clique in cover(builder, neighbours, seeds):
        values.update({y: frozenset(builder.domains[y].values()) for y in clique if y not in values})
        if len(frozenset().union(*(values[y] for y in clique))) <= SLACK * len(clique):
            with builder, builder.stating(_lemma(builder, clique, neighbours)):
                post_all_different(builder, [Variable("", y, builder.domains[y]) for y in clique], ())


def cover(builder: Builder, neighbours: Mapping[int, Mapping[int, Any]], seeds: Iterable[int]) -> Iterator[list[int]]:
    """Grow a clique greedily from each edge of a seed that none covers yet. The small ones are left out."""
    uncovered = {x: set(around) for x, around in neighbours.items()}
    for x in sorted(seeds, key=lambda x: -len(neighbours[x])):
        while uncovered[x]:
            builder.pulse.check()
            clique, candidates = [x], set(neighbours[x])
            while candidates:
                clique.append(min(candidates & uncovered[x] or candidates))
                candidates = candidates & neighbours[clique[-1]].keys()
            for y in clique:
                uncovered[y].difference_update(clique)
            if len(clique) >= SMALLEST:
                yield sorted(clique)


def _lemma(builder: Builder, clique: list[int], neighbours: dict[int, dict[int, int]]) -> str | None:
    if not (provenance := builder.provenance):
        return None
    return provenance.clique(clique, [provenance.sources[neighbours[x][y]][0] for x, y in combinations(clique, 2)])


def _disequalities(builder: Builder) -> dict[int, dict[int, int]]:
    """For each variable, those that differ from it, each with the engine's constraint that says so."""
    neighbours: dict[int, dict[int, int]] = defaultdict(dict)
    separates: dict[Matrix, bool] = {}
    for c, (scope, matrix) in enumerate(zip(builder.plan.scopes, builder.plan.parts)):
        if isinstance(matrix, Matrix):
            x, y = scope
            if matrix not in separates:
                separates[matrix] = matrix.separates(builder.domains[x].values(), builder.domains[y].values())
            if separates[matrix]:
                neighbours[x][y] = neighbours[y][x] = c
    return neighbours
