"""A weighted sum that meets a condition."""

from collections.abc import Hashable, Sequence
from typing import cast

from csprun.engine.lower.expressions import post_linear, post_sum, products
from csprun.engine.lower.lowering import Lowering
from csprun.model import constraints as kinds
from csprun.model.expressions import Variable
from csprun.model.linear import plain_sum

SHORT = 3  # terms. A flattened model has thousands of such sums that differ only in their variables


def post(lowering: Lowering, constraint: kinds.Sum) -> None:
    terms, coefficients, condition = constraint
    scope = cast("Sequence[Variable]", terms)  # if it has a shape
    with lowering.group:
        if (shape := _shape(lowering, constraint)) in lowering.cache:
            kind, (_, *arguments) = lowering.cache[shape]
            lowering.group.add(kind, lowering.group.indexes(scope), *arguments)
        elif linear := plain_sum(terms, coefficients, *condition):
            post_linear(lowering, linear)
            if shape and (blueprint := lowering.group.only_blueprint_on(scope)):
                lowering.cache[shape] = blueprint
        else:
            post_sum(lowering, products(terms, coefficients), condition)


def _shape(lowering: Lowering, constraint: kinds.Sum) -> Hashable | None:
    """Short sums of distinct variables that have the same shape get the same propagator."""
    terms, coefficients, condition = constraint
    if len(terms) > SHORT:
        return None
    domains = {x: lowering.domains.all[x.index].intervals for x in terms if type(x) is Variable}
    return ("sum", condition, *coefficients, *domains.values()) if len(domains) == len(terms) else None
