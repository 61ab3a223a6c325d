"""A comparison of a sum, with a Boolean that tells whether it holds."""

from collections.abc import Sequence
from functools import cache

from csprun.engine.lower.expressions import post_intension, variable
from csprun.engine.lower.lowering import Lowering
from csprun.engine.lower.reified import post_reified_linear
from csprun.engine.lower.thresholds import Thresholds
from csprun.model import constraints as kinds
from csprun.model.constraints import Intension
from csprun.model.expressions import Call, Slot, Variable, call


def post(lowering: Lowering, constraint: kinds.ReifiedSum) -> None:
    with lowering.group:
        _post_reified_sum(lowering, constraint)


def _post_reified_sum(lowering: Lowering, reified: kinds.ReifiedSum) -> None:
    terms, coefficients, operator, constant, truth = reified
    merged: dict[Variable, int] = {}
    for term, factor in zip(terms, coefficients):
        if isinstance(term, Variable):
            merged[term] = merged.get(term, 0) + factor
        elif isinstance(term, int):
            constant -= factor * term
    if 0 in merged.values():
        lowering.group.indexes(merged)
        merged = {x: factor for x, factor in merged.items() if factor}
    domains = [lowering.domains.of(x) for x in merged]
    if truth in merged or _is_small(
        lowering.thresholds, [domain.size for domain in domains], operator, isinstance(truth, Variable)
    ):
        post_intension(lowering, Intension(_formula(tuple(merged.values()), operator), [*merged, constant, truth]))
        return
    test = list(merged), list(merged.values()), constant, operator != "le"
    post_reified_linear(lowering, *test, variable(lowering, truth), operator != "ne")


@cache
def _formula(coefficients: tuple[int, ...], operator: str) -> Call:
    """Over the variables, the constant and the truth."""
    total = Call("add", (*(call("mul", factor, Slot(i)) for i, factor in enumerate(coefficients)), 0))
    return call("eq", call(operator, total, Slot(len(coefficients))), Slot(len(coefficients) + 1))


def _is_small(thresholds: Thresholds, sizes: Sequence[int], operator: str, reified: bool) -> bool:
    if len(sizes) == 2 and operator != "le":
        return max(sizes) <= thresholds.reified_values if reified else sizes[0] * sizes[1] <= thresholds.equated_pairs
    return len(sizes) <= 1 and sum(sizes) <= 64
