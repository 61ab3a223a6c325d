"""Under `--presolve`: recovers disjunctive resources from the choices between two precedences."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, islice
from typing import Any, NamedTuple

from csprun.engine.translate.builder import Builder
from csprun.engine.translate.cliques import cover
from csprun.engine.translate.linear_forms import as_linear
from csprun.engine.translate.packing import MOST_TASKS, post_edge_finding
from csprun.model.constraints import Clause, Constraint, Intension, ReifiedSum
from csprun.model.expressions import Call, Variable, substitute

MOST_RESOURCES = 500


class Precedence(NamedTuple):
    """before + gap <= after."""

    before: int
    gap: int
    after: int

    def negated(self) -> "Precedence":
        return Precedence(self.after, 1 - self.gap, self.before)


class Choice(NamedTuple):
    """Of a task beside another: its gap if it comes first, and the constraints that say so."""

    gap: int
    origins: Sequence[int]


def add_resources(builder: Builder, constraints: Mapping[int, Constraint]) -> None:
    """In a clique of tasks, each is as long as its least gap."""
    choices: dict[int, dict[int, Choice]] = defaultdict(dict)
    for one, other, origins in _disjunctions(constraints):
        if (one.before, one.after) == (other.after, other.before) and min(one.gap, other.gap) > 0:
            for before, gap, after in one, other:
                choices[before][after] = Choice(gap, origins)
    for starts in islice(cover(builder, choices, list(choices)), MOST_RESOURCES):
        if len(starts) <= MOST_TASKS:
            _post_resource(builder, {x: min(choices[x][y].gap for y in starts if y != x) for x in starts}, choices)


def _post_resource(builder: Builder, lengths: dict[int, int], choices: Mapping[int, Mapping[int, Choice]]) -> None:
    lemma = None
    if provenance := builder.provenance:
        pairs = [[provenance.constraint(c) for c in choices[x][y].origins] for x, y in combinations(lengths, 2)]
        lemma = provenance.resource(lengths, pairs)
    with builder:
        starts = builder.indexes([Variable("", x, builder.domains[x]) for x in lengths])
        spans, one = builder.indexes(map(builder.constant, lengths.values())), builder.index(builder.constant(1))
        with builder.stating(lemma):
            post_edge_finding(builder, [(start, span, one) for start, span in zip(starts, spans)], one)


def _disjunctions(constraints: Mapping[int, Any]) -> Iterator[tuple[Precedence, Precedence, list[int]]]:
    """Each is a formula, or a clause of two Booleans that sums define."""
    meanings: dict[Any, tuple[Precedence, int]] = {}
    clauses: list[tuple[int, Clause]] = []
    for c, constraint in constraints.items():
        if type(constraint) is ReifiedSum:
            terms, factors, operator, most, truth = constraint
            if operator == "le" and type(truth) is Variable and (found := _precedence(terms, factors, most)):
                meanings[truth] = found, c
        elif type(constraint) is Clause:
            if len(constraint.positive) + len(constraint.negative) == 2 and constraint.truth == 1 - constraint.negated:
                clauses.append((c, constraint))
        elif type(constraint) is Intension and _is_choice(constraint.template):
            one, other = map(_compared, substitute(*constraint).operands)
            if one and other:
                yield one, other, [c]
    for c, (positive, negative, *_) in clauses:
        if all([b in meanings for b in (*positive, *negative)]):
            one, other = [meanings[b][0] for b in positive] + [meanings[b][0].negated() for b in negative]
            yield one, other, [c, *(meanings[b][1] for b in (*positive, *negative))]


def _is_choice(formula: Any) -> bool:
    if type(formula) is not Call or formula.operator != "or" or len(formula.operands) != 2:
        return False
    return all([type(each) is Call and each.operator in ("lt", "le", "ge", "gt") for each in formula.operands])


def _compared(expression: Call) -> Precedence | None:
    if not (linear := as_linear(expression)):
        return None
    sign, most = (1, linear.high) if linear.low is None else (-1, -linear.low)
    return _precedence(list(linear.coefficients), [sign * factor for factor in linear.coefficients.values()], most)


def _precedence(terms: Sequence[Any], factors: Sequence[int], most: Any) -> Precedence | None:
    """If that is what it means for the sum to be at most so much."""
    if len(terms) != 2 or sorted(factors) != [-1, 1] or int in map(type, terms) or terms[0] is terms[1]:
        return None
    before, after = terms[:: factors[0]]
    return Precedence(before.index, -most, after.index) if abs(most) < 1 << 40 else None
