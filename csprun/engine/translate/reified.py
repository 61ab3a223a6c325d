"""Posts clauses and reified sums, of which a flattened model mostly consists."""

from collections.abc import Sequence
from functools import cache

from csprun.engine import propagators
from csprun.engine.translate.builder import Builder
from csprun.engine.translate.expressions import post_intension, variable
from csprun.engine.translate.magnitudes import centred, reach_of
from csprun.engine.translate.programs import LARGEST, refuse_overflow
from csprun.model.constraints import Clause, Intension, ReifiedSum
from csprun.model.expressions import Call, Slot, Variable, call

MOST_PAIRS = 1 << 14  # that are tabulated, where every value then has its support checked
MOST_TERNARY = 16  # values of each of two variables whose equality is reified


def post_clause(builder: Builder, clause: Clause) -> None:
    wanted: dict[Variable, int] = {}
    certain = False
    for terms, value in (clause.positive, 1), (clause.negative, 0):
        for term in terms:
            certain |= (wanted.setdefault(term, value) != value) if isinstance(term, Variable) else term == value
    builder.indexes(wanted)
    if certain or not wanted:
        wanted = {builder.constant(int(certain)): 1}
    if len(wanted) == 2 and clause.truth == 1 - clause.negated:
        post_intension(builder, Intension(_either(*wanted.values()), list(wanted)))
    else:
        scope = builder.indexes([variable(builder, clause.truth), *wanted])
        builder.add(propagators.Clause, scope, [1 - clause.negated, *wanted.values()])


@cache
def _either(one: int, other: int) -> Call:
    return call("or", call("eq", Slot(0), one), call("eq", Slot(1), other))


@cache
def _formula(coefficients: tuple[int, ...], operator: str) -> Call:
    """Over the variables, the constant and the truth."""
    total = Call("add", (*(call("mul", factor, Slot(i)) for i, factor in enumerate(coefficients)), 0))
    return call("eq", call(operator, total, Slot(len(coefficients))), Slot(len(coefficients) + 1))


def _is_small(sizes: Sequence[int], operator: str, reified: bool) -> bool:
    if len(sizes) == 2 and operator != "le":
        return max(sizes) <= MOST_TERNARY if reified else sizes[0] * sizes[1] <= MOST_PAIRS
    return len(sizes) <= 1 and sum(sizes) <= 64


def post_reified_sum(builder: Builder, reified: ReifiedSum) -> None:
    terms, coefficients, operator, constant, truth = reified
    merged: dict[Variable, int] = {}
    for term, factor in zip(terms, coefficients):
        if isinstance(term, Variable):
            merged[term] = merged.get(term, 0) + factor
        elif isinstance(term, int):
            constant -= factor * term
    if 0 in merged.values():
        builder.indexes(merged)
        merged = {x: factor for x, factor in merged.items() if factor}
    domains = [builder.domains[x.index] for x in merged]
    if truth in merged or _is_small([domain.size for domain in domains], operator, isinstance(truth, Variable)):
        post_intension(builder, Intension(_formula(tuple(merged.values()), operator), [*merged, constant, truth]))
        return
    test = list(merged), list(merged.values()), constant, operator != "le"
    post_reified_linear(builder, *test, variable(builder, truth), operator != "ne")


def post_reified_linear(
    builder: Builder, terms: list[Variable], factors: list[int], constant: int, equal: bool, b: Variable, wanted: bool
) -> None:
    weighted = dict(zip(terms, factors))
    if (reach := reach_of(builder, weighted)) + 2 > LARGEST:
        weighted, offset = centred(builder, weighted)
        terms, factors, constant = list(weighted), list(weighted.values()), constant - offset
        refuse_overflow((reach := reach_of(builder, weighted)) + 2)
    sum_ = builder.indexes(terms), factors, max(min(constant, reach + 1), -reach - 1), equal
    builder.add(propagators.ReifiedLinear, *sum_, builder.index(b), wanted, reach + 2)
