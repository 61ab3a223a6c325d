"""Posts an automaton, unrolled into the smallest layered graph that has its paths."""

from collections import defaultdict
from collections.abc import Sequence

from csprun.engine import propagators
from csprun.engine.translate.builder import Builder
from csprun.engine.translate.expressions import listed, variable
from csprun.model.constraints import Automaton, Terms
from csprun.model.domain import Domain

Edge = tuple[int, int, int, int]  # a source, a target, a word of the domain, and a mask of that word's indexes


def alphabet(builder: Builder, automaton: Automaton) -> Domain:
    if automaton not in builder.cache:
        builder.cache[automaton] = Domain.of(value for moves in automaton.moves.values() for value, _ in moves)
    return builder.cache[automaton]


def post_automaton(builder: Builder, terms: Terms, automaton: Automaton) -> None:
    scope = [variable(builder, term) for term in terms]
    scope = [x if builder.has_bits(x) else listed(builder, x, alphabet(builder, automaton)) for x in scope]
    domains = tuple([builder.domains[x.index] for x in scope])
    if (automaton, domains) not in builder.cache:
        builder.cache[automaton, domains] = _unrolled(builder, automaton, domains)
    builder.add(propagators.Layered, builder.indexes(scope), *builder.cache[automaton, domains])


def _reachable(builder: Builder, automaton: Automaton, domains: Sequence[Domain]) -> list[list[str]]:
    """The states before each variable, and after the last."""
    states = [[automaton.start]]
    for domain in domains:
        builder.pulse.check()
        values, moves = set(domain.values()), automaton.moves
        states.append(list({to: 0 for state in states[-1] for value, to in moves.get(state, ()) if value in values}))
    return states


def _unrolled(builder: Builder, automaton: Automaton, domains: Sequence[Domain]) -> tuple[list[list[Edge]], int]:
    """The edges of each variable, and the number of nodes. From the end back, states with equal edges are one node."""
    *states, last = _reachable(builder, automaton, domains)
    layers: list[list[Edge]] = [[] for _ in domains]
    following, count = {state: 1 for state in last if state in automaton.finals}, 2
    for i in reversed(range(len(domains))):
        builder.pulse.check()
        index = {value: a for a, value in enumerate(domains[i].values())}
        alike: dict[frozenset[tuple[tuple[int, int], int]], int] = {}
        nodes = {}
        for state in states[i]:
            masks: dict[tuple[int, int], int] = defaultdict(int)
            for value, to in automaton.moves.get(state, ()):
                if value in index and to in following:
                    masks[following[to], index[value] >> 6] |= 1 << (index[value] & 63)
            if masks and (key := frozenset(masks.items())) not in alike:
                alike[key], count = count if i else 0, count + 1
                layers[i] += [(alike[key], target, word, mask) for (target, word), mask in masks.items()]
            if masks:
                nodes[state] = alike[key]
        following = nodes
    return layers, count
