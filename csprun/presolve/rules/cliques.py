"""A clique of binary constraints that forbid equal values implies an allDifferent."""

from collections import defaultdict
from collections.abc import Hashable
from itertools import combinations

from csprun.model import tables
from csprun.model.constraints import AllDifferent, Constraint, Extension, Intension, ReifiedSum
from csprun.model.domain import Domain
from csprun.model.evaluation import COMPARISONS
from csprun.model.expressions import Slot, Variable, substitute
from csprun.presolve.cancelling import constant_value
from csprun.presolve.graphs import cover
from csprun.presolve.problem import Problem

SLACK = 1.25  # a clique with more values than this for each variable seldom prunes, and is not worth its time
MOST_VALUES = 1024  # that a table is asked about


def apply(problem: Problem) -> None:
    variables = problem.network.variables
    neighbours = _disequalities(problem)
    seeds = [x for x in neighbours if problem.domain(variables[x]).size <= SLACK * (len(neighbours[x]) + 1)]
    for clique in cover(neighbours, seeds, problem.check) if seeds else ():
        members = [variables[x] for x in clique]
        values = Domain(interval for domain in set(map(problem.domain, members)) for interval in domain.intervals)
        if values.size <= SLACK * len(clique):
            pairs = (neighbours[x][y] for x, y in combinations(clique, 2))
            problem.imply(AllDifferent(members), problem.justification.clique(members, by=pairs))


def _disequalities(problem: Problem) -> dict[int, dict[int, int]]:
    """For each variable's number, those that differ from it, each with a constraint that says so."""
    neighbours: dict[int, dict[int, int]] = defaultdict(dict)
    known: dict[Hashable, bool] = {}
    kinds: list[type[Intension | Extension | ReifiedSum]] = [Intension, Extension, ReifiedSum]
    for c, constraint in problem.constraints_of(*kinds):
        terms = constraint.arguments if isinstance(constraint, Intension) else constraint.terms
        scope = [x for x in terms if type(x) is Variable]
        if len(scope) == 2 and scope[0] is not scope[1] and _separates(problem, constraint, scope, known):
            x, y = scope[0].index, scope[1].index
            neighbours[x][y] = neighbours[y][x] = c
    return neighbours


def _separates(problem: Problem, constraint: Constraint, scope: list[Variable], known: dict[Hashable, bool]) -> bool:
    """Whether it fails wherever its two variables are equal. Constraints that are alike share the answer in `known`."""
    match constraint:
        case Intension(template, arguments):
            merged = tuple([None if type(each) is Variable else each for each in arguments])
            if (key := (template, merged)) not in known:
                over_one = substitute(template, [Slot(0) if each is None else each for each in merged])
                known[key] = constant_value(over_one) == 0
            return known[key]
        case Extension((_, _), relation):
            domains = problem.domain(scope[0]), problem.domain(scope[1])
            if (relation, domains) not in known:
                common = domains[0] & domains[1]
                forbidden = (tables.lists(relation, (value, value)) != relation.allowed for value in common.values())
                known[relation, domains] = common.size <= MOST_VALUES and all(forbidden)
            return known[relation, domains]
        case ReifiedSum((_, _), (a, b), "eq" | "ne" as operator, constant, int(truth)):
            return bool(a + b == 0 and COMPARISONS[operator](0, constant) != truth)
    return False
