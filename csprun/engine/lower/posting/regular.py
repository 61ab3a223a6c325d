"""An automaton, unrolled into the smallest layered graph that has its paths."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache, partial

from csprun.engine import propagators
from csprun.engine.lower.expressions import list_values, listed, variable
from csprun.engine.lower.lowering import Lowering
from csprun.model.constraints import Automaton, Regular, Terms
from csprun.model.domain import Domain
from csprun.model.expressions import Variable

Edge = tuple[int, int, int, int]  # a source, a target, a word of the domain, and a mask of that word's indexes
Steps = dict[str, list[tuple[str, int, int]]]  # from each state: a target, a word and a mask


def _alphabet(lowering: Lowering, automaton: Automaton) -> Domain:
    if automaton not in lowering.cache:
        lowering.cache[automaton] = Domain.of(value for moves in automaton.moves.values() for value, _ in moves)
    return lowering.cache[automaton]


def narrow(lowering: Lowering, constraint: Regular) -> None:
    for x in constraint.terms:
        if isinstance(x, Variable) and not lowering.domains.has_bits(x):
            list_values(lowering, x, _alphabet(lowering, constraint.automaton))


def post(lowering: Lowering, constraint: Regular) -> None:
    with lowering.group:
        _post_automaton(lowering, *constraint)


def _post_automaton(lowering: Lowering, terms: Terms, automaton: Automaton) -> None:
    scope = [variable(lowering, term) for term in terms]
    scope = [x if lowering.domains.has_bits(x) else listed(lowering, x, _alphabet(lowering, automaton)) for x in scope]
    domains = tuple([lowering.domains.of(x) for x in scope])
    if (automaton, domains) not in lowering.cache:
        lowering.cache[automaton, domains] = _unrolled(lowering, automaton, domains)
    lowering.group.add(propagators.Layered, lowering.group.indexes(scope), *lowering.cache[automaton, domains])


def _steps(automaton: Automaton, domain: Domain) -> Steps:
    index = {value: a for a, value in enumerate(domain.values())}
    steps = {}
    for state, moves in automaton.moves.items():
        masks: dict[tuple[str, int], int] = defaultdict(int)
        for value, to in moves:
            if value in index:
                masks[to, index[value] >> 6] |= 1 << (index[value] & 63)
        steps[state] = [(to, word, mask) for (to, word), mask in masks.items()]
    return steps


def _unrolled(lowering: Lowering, automaton: Automaton, domains: Sequence[Domain]) -> tuple[list[list[Edge]], int]:
    """The edges of each variable, and the number of nodes. From the end back, states with equal edges are one node."""
    steps_for = cache(partial(_steps, automaton))
    states = [[automaton.start]]  # before each variable, and after the last
    for domain in domains:
        lowering.pulse.check()
        steps = steps_for(domain)
        states.append(list({to: 0 for state in states[-1] for to, _, _ in steps.get(state, ())}))
    layers: list[list[Edge]] = [[] for _ in domains]
    following, count = {state: 1 for state in states[-1] if state in automaton.finals}, 2
    for i in reversed(range(len(domains))):
        lowering.pulse.check()
        steps = steps_for(domains[i])
        alike: dict[frozenset[tuple[tuple[int, int], int]], int] = {}
        nodes = {}
        for state in states[i]:
            masks: dict[tuple[int, int], int] = {}
            for to, word, mask in steps.get(state, ()):
                if to in following:
                    masks[following[to], word] = masks.get((following[to], word), 0) | mask
            if masks and (key := frozenset(masks.items())) not in alike:
                alike[key], count = count if i else 0, count + 1
                layers[i] += [(alike[key], target, word, mask) for (target, word), mask in masks.items()]
            if masks:
                nodes[state] = alike[key]
        following = nodes
    return layers, count
