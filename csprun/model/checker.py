"""Checks an assignment by evaluating each constraint as its definition reads. It shares no code with the engine."""

import math
from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import accumulate, combinations, pairwise
from typing import assert_never

from csprun.model import constraints as kinds
from csprun.model import tables
from csprun.model.constraints import Condition, Constraint, Terms
from csprun.model.evaluation import COMPARISONS, evaluate
from csprun.model.expressions import Call, Term, Variable
from csprun.model.network import Network, Objective

_AGGREGATES: dict[str, Callable[[list[int]], int]] = {
    "sum": sum,
    "product": math.prod,
    "minimum": min,
    "maximum": max,
    "nValues": lambda values: len(set(values)),
}


class NoValue(Exception):
    """A term is a variable that was given no value, or divides by zero."""


class DividesByZero(NoValue):
    """Its constraint is false, which a meta-constraint may allow."""


class Assignment:
    """A value for each variable of a network. One that nothing constrains may have None."""

    def __init__(self, values: Sequence[int | None]) -> None:
        self.values = values

    def value(self, term: Term) -> int:
        value = self.values[term.index] if isinstance(term, Variable) else evaluate(term, self.value)
        if value is None:
            raise (
                NoValue(f"{term.name} has no value")
                if isinstance(term, Variable)
                else DividesByZero("it divides by zero")
            )
        return value

    def of(self, terms: Terms) -> list[int]:
        return [self.value(term) for term in terms]

    def objective(self, objective: Objective) -> int:
        return _AGGREGATES[objective.kind](self._products(objective.terms, objective.coefficients))

    def faults(self, network: Network) -> Iterator[str]:
        """Everything that keeps it from being a solution."""
        for x, value in zip(network.variables, self.values, strict=True):
            if value is not None and value not in x.domain:
                yield f"{x.name} = {value} is outside its domain"
        for c, constraint in enumerate(network.constraints):
            try:
                if not self.satisfies(constraint):
                    yield f"{network.label(c)} is violated"
            except NoValue as reason:
                yield f"{network.label(c)} is violated: {reason}"
        try:
            if network.objective:
                self.objective(network.objective)
        except NoValue as reason:
            yield f"the objective cannot be computed: {reason}"

    def _products(self, terms: Terms, coefficients: Terms) -> list[int]:
        return [a * b for a, b in zip(self.of(terms), self.of(coefficients), strict=True)]

    def _meets(self, value: int, condition: Condition) -> bool:
        if condition.operator in ("in", "notin"):
            return (value in condition.operand) == (condition.operator == "in")
        return bool(COMPARISONS[condition.operator](value, self.value(condition.operand)))

    def _truth(self, constraint: Constraint) -> int:
        try:
            return int(self.satisfies(constraint))
        except DividesByZero:
            return 0

    def satisfies(self, constraint: Constraint) -> bool:
        of, meets = self.of, self._meets
        match constraint:
            case kinds.Intension(template, arguments):
                given = of(arguments)
                return evaluate(template, lambda slot: given[slot.position]) == 1
            case kinds.Hybrid(terms, hybrid):
                given = of(terms)
                matches = (
                    all(evaluate(test, lambda slot: given[slot.position]) for test in row) for row in hybrid.rows
                )
                return any(matches) == hybrid.allowed
            case kinds.Logic(operator, operands):
                return evaluate(Call(operator, tuple(map(self._truth, operands))), self.value) == 1
            case kinds.Extension(terms, relation):
                return tables.lists(relation, of(terms)) == relation.allowed
            case kinds.Regular(terms, automaton):
                states = {automaton.start}
                for value in of(terms):
                    states = {to for state in states for on, to in automaton.moves.get(state, ()) if on == value}
                return not states.isdisjoint(automaton.finals)
            case kinds.AllDifferent(terms, exempt):
                return _distinct([value for value in of(terms) if value not in exempt])
            case kinds.AllDifferentLists(lists, exempt_lists):
                rows = [tuple(of(terms)) for terms in lists]
                return _distinct([row for row in rows if row not in map(tuple, exempt_lists)])
            case kinds.AllEqual(terms, exempt):
                return len(set(of(terms)) - set(exempt)) <= 1
            case kinds.Ordered(terms, lengths, operator):
                return all(COMPARISONS[operator](a + gap, b) for (a, b), gap in zip(pairwise(of(terms)), of(lengths)))
            case kinds.Lex(lists, operator):
                return all(COMPARISONS[operator](a, b) for a, b in pairwise(map(of, lists)))
            case kinds.Precedence(terms, chain, covered):
                met = [value for value in dict.fromkeys(of(terms)) if value in chain]
                return met == list(chain if covered else chain[: len(met)])
            case kinds.Sum(terms, coefficients, condition):
                return meets(sum(self._products(terms, coefficients)), condition)
            case kinds.Count(terms, values, condition):
                counted = set(of(values))
                return meets(sum(value in counted for value in of(terms)), condition)
            case kinds.NValues(terms, exempt, condition):
                return meets(len(set(of(terms)) - set(exempt)), condition)
            case kinds.Cardinality(terms, values, occurs, closed):
                tally = Counter(of(terms))
                within = not closed or tally.keys() <= set(of(values))
                return within and all(meets(tally[value], condition) for value, condition in zip(of(values), occurs))
            case kinds.Extremum(terms, largest, condition):
                return meets((max if largest else min)(of(terms)), condition)
            case kinds.ArgExtremum(terms, largest, start, rank, condition):
                extreme = (max if largest else min)(of(terms))
                positions = [i for i, value in enumerate(of(terms), start) if value == extreme]
                return any(meets(position, condition) for position in _ranked(positions, rank))
            case kinds.Element(terms, position, start, rank, condition):
                positions = [i for i, value in enumerate(of(terms), start) if meets(value, condition)]
                return self.value(position) in _ranked(positions, rank)
            case kinds.ElementMatrix(matrix, row, column, row_start, column_start, condition):
                i, j = self.value(row) - row_start, self.value(column) - column_start
                cells = [of(terms) for terms in matrix]
                return 0 <= i < len(cells) and 0 <= j < len(cells[i]) and meets(cells[i][j], condition)
            case kinds.Channel(sources, source_start, targets, target_start):
                back = dict(enumerate(of(targets), target_start))
                return all(back.get(j) == i for i, j in enumerate(of(sources), source_start))
            case kinds.NoOverlap(origins, sides, zero_ignored):
                boxes = [list(zip(of(corner), of(side))) for corner, side in zip(origins, sides)]
                boxes = [box for box in boxes if not zero_ignored or all(length for _, length in box)]
                return all(
                    any(p + dp <= q or q + dq <= p for (p, dp), (q, dq) in zip(one, other))
                    for one, other in combinations(boxes, 2)
                )
            case kinds.Cumulative(starts, lengths, heights, condition):
                steps: Counter[int] = Counter()
                for start, length, height in zip(of(starts), of(lengths), of(heights)):
                    steps[start] += height
                    steps[start + max(length, 0)] -= height
                return all(meets(load, condition) for load in accumulate((steps[t] for t in sorted(steps)), initial=0))
            case kinds.BinPacking(terms, sizes, conditions, start):
                loads: Counter[int] = Counter()
                for bin_, size in zip(of(terms), sizes):
                    loads[bin_] += size
                bins = (
                    dict(enumerate(conditions, start))
                    if isinstance(conditions, list)
                    else dict.fromkeys(loads, conditions)
                )
                return loads.keys() <= bins.keys() and all(meets(loads[bin_], bins[bin_]) for bin_ in bins)
            case kinds.Clause(positive, negative, truth, negated):
                return (1 in of(positive) or 0 in of(negative)) == (self.value(truth) != negated)
            case kinds.ReifiedSum(terms, coefficients, operator, constant, truth):
                return bool(
                    COMPARISONS[operator](sum(self._products(terms, coefficients)), constant) == self.value(truth)
                )
            case kinds.Circuit(terms, start, length_term, may_be_empty):
                if may_be_empty and of(terms) == list(range(start, start + len(terms))):
                    return True
                length = _circuit_length([successor - start for successor in of(terms)])
                return length > 1 and (length_term is None or length == self.value(length_term))
            case _:
                assert_never(constraint)


def _distinct(items: Sequence[Hashable]) -> bool:
    return len(set(items)) == len(items)


def _ranked(positions: list[int], rank: str) -> list[int]:
    return {"any": positions, "first": positions[:1], "last": positions[-1:]}[rank]


def _circuit_length(successors: list[int]) -> int:
    """The length of the one cycle among the nodes that do not point to themselves; 0 if there is no such."""
    inside = [node for node, successor in enumerate(successors) if successor != node]
    if not inside or sorted(successors) != list(range(len(successors))):
        return 0
    node, length = successors[inside[0]], 1
    while node != inside[0]:
        node, length = successors[node], length + 1
    return length if length == len(inside) else 0
