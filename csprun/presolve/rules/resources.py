"""A clique of choices between two precedences implies that its tasks do not overlap."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations, islice
from typing import NamedTuple

from csprun.model.constraints import Clause, Intension, NoOverlap, ReifiedSum, Terms
from csprun.model.expressions import Call, Template, Term, Variable, substitute
from csprun.model.linear import ORDERINGS, as_linear
from csprun.presolve.graphs import cover
from csprun.presolve.problem import Problem

MOST_RESOURCES, MOST_TASKS = 500, 300
LONGEST_GAP = 1 << 40


class Precedence(NamedTuple):
    """before + gap ≤ after, by the numbers of the variables."""

    before: int
    gap: int
    after: int

    def negated(self) -> "Precedence":
        return Precedence(self.after, 1 - self.gap, self.before)


class Choice(NamedTuple):
    """Of a task beside another: its gap if it comes first, and the constraints that say so."""

    gap: int
    constraints: Sequence[int]


def apply(problem: Problem) -> None:
    """In a clique of tasks, each is as long as its least gap."""
    choices: dict[int, dict[int, Choice]] = defaultdict(dict)
    for one, other, constraints in _disjunctions(problem):
        if (one.before, one.after) == (other.after, other.before) and min(one.gap, other.gap) > 0:
            for before, gap, after in one, other:
                choices[before][after] = Choice(gap, constraints)
    for starts in islice(cover(choices, list(choices), problem.check), MOST_RESOURCES):
        if len(starts) <= MOST_TASKS:
            lengths = {problem.network.variables[x]: min(choices[x][y].gap for y in starts if y != x) for x in starts}
            pairs = (choices[x][y].constraints for x, y in combinations(starts, 2))
            machine = NoOverlap([[x] for x in lengths], [[length] for length in lengths.values()], False)
            problem.imply(machine, problem.justification.resource(lengths, by=pairs))


def _disjunctions(problem: Problem) -> Iterator[tuple[Precedence, Precedence, list[int]]]:
    """Each is a formula, or a clause of two Booleans that sums define."""
    for c, (template, arguments) in problem.constraints_of(Intension):
        if _is_choice(template):
            one, other = map(_compared, substitute(template, arguments).operands)
            if one and other:
                yield one, other, [c]
    meanings: dict[Term, tuple[Precedence, int]] = {}
    for c, (terms, factors, operator, most, truth) in problem.constraints_of(ReifiedSum):
        if operator == "le" and type(truth) is Variable and (found := _precedence(terms, factors, most)):
            meanings[truth] = found, c
    for c, (positive, negative, truth, negated) in problem.constraints_of(Clause) if meanings else ():
        literals = [*positive, *negative]
        if len(literals) == 2 and truth == 1 - negated and all(b in meanings for b in literals):
            first, second = [meanings[b][0] for b in positive] + [meanings[b][0].negated() for b in negative]
            yield first, second, [c, *(meanings[b][1] for b in literals)]


def _is_choice(formula: Template) -> bool:
    if type(formula) is not Call or formula.operator != "or" or len(formula.operands) != 2:
        return False
    return all(type(each) is Call and each.operator in ORDERINGS for each in formula.operands)


def _compared(expression: Call) -> Precedence | None:
    if not (linear := as_linear(expression)):
        return None
    terms, factors = list(linear.coefficients), list(linear.coefficients.values())
    if linear.high is not None:
        return _precedence(terms, factors, linear.high)
    return _precedence(terms, [-factor for factor in factors], -(linear.low or 0))


def _precedence(terms: Terms, factors: Sequence[int], most: int) -> Precedence | None:
    """What it means for the sum to be at most so much, if that is a precedence."""
    if len(terms) != 2 or sorted(factors) != [-1, 1] or abs(most) >= LONGEST_GAP:
        return None
    before, after = terms[:: factors[0]]
    if type(before) is not Variable or type(after) is not Variable or before is after:
        return None
    return Precedence(before.index, -most, after.index)
