"""Of two variables that an equation ties together, one is replaced by an affine function of the other."""

from collections.abc import Iterator

from csprun.model.constraints import Constraint, ReifiedSum
from csprun.model.domain import BOOLEAN, Domain
from csprun.model.expressions import Variable
from csprun.model.linear import Comparison, solved_for
from csprun.model.substitution import Affine
from csprun.presolve.problem import Problem
from csprun.presolve.sums import as_comparison


def apply(problem: Problem) -> None:
    for c, constraint in problem.fresh_constraints():
        equation = as_comparison(constraint) or _negation(problem, constraint)
        for x, y, image in _solved(equation) if equation else ():
            if problem.can_replace(x, image):
                if problem.narrow(y, _preimage(problem.domain(x), image, problem.domain(y)), c):
                    problem.replace(x, image, by=[c])
                    problem.drop(c)
                break


def _negation(problem: Problem, constraint: Constraint) -> Comparison | None:
    """Two Booleans that differ add up to 1."""
    match constraint:
        case ReifiedSum((Variable() as x, Variable() as y), (1, -1) | (-1, 1), operator, 0, truth) if x is not y:
            differ = (operator, truth) in (("ne", 1), ("eq", 0))
            if differ and problem.domain(x) == problem.domain(y) == BOOLEAN:
                return Comparison({x: 1, y: 1}, 1, 1)
    return None


def _solved(equation: Comparison) -> Iterator[tuple[Variable, Variable, Affine]]:
    """Each x that is a whole function of the other variable y. The later comes first, since it is often introduced."""
    if len(equation.coefficients) != 2 or equation.low is None or equation.low != equation.high:
        return
    terms = sorted(equation.coefficients.items(), key=lambda term: -term[0].index)
    for (x, a), (y, b) in terms, terms[::-1]:
        if b % a == 0 and equation.low % a == 0:
            yield x, y, Affine(-b // a, y, equation.low // a)


def _preimage(of_x: Domain, image: Affine, of_y: Domain) -> Domain:
    """The values between the bounds of y for which the image is a value of x."""
    hull = Domain.between(of_y.min, of_y.max)
    pieces = [solved_for(hull, image.factor, low - image.offset, high - image.offset) for low, high in of_x.intervals]
    return Domain(interval for piece in pieces for interval in piece.intervals)
