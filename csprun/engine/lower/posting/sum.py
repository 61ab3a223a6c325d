"""A weighted sum that meets a condition."""

from csprun.engine.lower.expressions import post_linear, post_sum, products
from csprun.engine.lower.lowering import Lowering
from csprun.model import constraints as kinds
from csprun.model.linear import plain_sum


def post(lowering: Lowering, constraint: kinds.Sum) -> None:
    terms, coefficients, condition = constraint
    with lowering.group:
        if linear := plain_sum(terms, coefficients, *condition):
            post_linear(lowering, linear)
        else:
            post_sum(lowering, products(terms, coefficients), condition)
