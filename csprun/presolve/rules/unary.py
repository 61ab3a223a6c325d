"""A constraint on one variable becomes its domain, and one on no variable is true or false."""

from collections import defaultdict

from csprun.model.checker import Assignment, DividesByZero
from csprun.model.constraints import AllDifferent, Clause, Constraint, Intension
from csprun.model.domain import Domain
from csprun.model.expressions import Variable, substitute, variables_in
from csprun.model.linear import solved_for
from csprun.presolve.cancelling import constant_value
from csprun.presolve.problem import Problem
from csprun.presolve.sums import as_comparison

MOST_TRIED = 256  # values


def apply(problem: Problem) -> None:
    for c, constraint in problem.fresh_constraints():
        if _is_certain(constraint):
            problem.drop(c)
        elif _sets_a_variable_against_itself(constraint):
            problem.fail(c)
        elif len(scope := set(variables_in(constraint))) <= 1:
            try:
                _settle(problem, c, constraint, next(iter(scope), None))
            except OverflowError:
                continue  # lowering says what is wrong with it


def _is_certain(constraint: Constraint) -> bool:
    """Whether it is a clause that must hold, and has a true constant."""
    if not isinstance(constraint, Clause) or constraint.truth != 1 - constraint.negated:
        return False
    return 1 in constraint.positive or 0 in constraint.negative


def _sets_a_variable_against_itself(constraint: Constraint) -> bool:
    """Whether it says that x ≠ x, as it may once another variable has been replaced by x."""
    match constraint:
        case Intension(template, arguments) if len(set(arguments)) < len(arguments) or len(arguments) == 1:
            return constant_value(substitute(template, arguments)) == 0
        case AllDifferent(terms, ()):
            return len(set(terms)) < len(terms)
    return False


def _settle(problem: Problem, c: int, constraint: Constraint, x: Variable | None) -> None:
    if x is None and _holds(constraint, 0):
        problem.drop(c)
    elif x is None:
        problem.fail(c)
    elif (allowed := _solutions(constraint, x, problem.domain(x))) is not None and problem.narrow(x, allowed, c):
        problem.drop(c)


def _solutions(constraint: Constraint, x: Variable, domain: Domain) -> Domain | None:
    """None if the domain is too wide to try, and the constraint too intricate to solve."""
    linear = as_comparison(constraint)
    if linear and linear.coefficients:
        return solved_for(domain, linear.coefficients[x], linear.low, linear.high)
    if linear:
        return domain if _holds(constraint, domain.min) else Domain([])
    if domain.size > MOST_TRIED:
        return None
    return Domain.of(value for value in domain.values() if _holds(constraint, value))


def _holds(constraint: Constraint, value: int) -> bool:
    """Whether it does when its only variable, if any, has that value."""
    try:
        return Assignment(defaultdict(lambda: value)).satisfies(constraint)  # type: ignore[arg-type]
    except DividesByZero:
        return False
