"""A variable with one value is replaced by it."""

from csprun.model.substitution import Affine
from csprun.presolve.problem import Problem


def apply(problem: Problem) -> None:
    for x in problem.fresh_variables:
        domain = problem.domain(x)
        if domain.size == 1 and problem.can_replace(x, value := Affine.constant(domain.min)):
            problem.replace(x, value, by=[])
