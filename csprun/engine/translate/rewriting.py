"""Under `--rewriting`: cheaper propagators for the commonest expressions."""

from collections.abc import Sequence
from itertools import pairwise
from math import prod
from typing import Any

from csprun.engine import propagators
from csprun.engine.propagators.tuples import Tuples
from csprun.engine.translate.builder import Builder, Tabulated
from csprun.engine.translate.expressions import Recipe, compile_condition, over_slots, signature
from csprun.engine.translate.formulas import split
from csprun.engine.translate.linear_forms import linear_form
from csprun.engine.translate.programs import Compiled
from csprun.engine.translate.reified import post_reified_linear
from csprun.engine.translate.tables import relation_of
from csprun.model.constraints import Intension
from csprun.model.domain import Domain
from csprun.model.expressions import Call, Slot, Variable, call

MOST_MAPPED = 1 << 20  # pairs of a value and an image
TINY = 8  # values of a table that is one look-up
# Each comparison with 0 as one of `le` or `eq`: a sign for the sum, the constant, and whether it is negated.
_COMPARISONS = {
    "le": ("le", 1, 0, False),
    "lt": ("le", 1, -1, False),
    "ge": ("le", -1, 0, False),
    "gt": ("le", -1, -1, False),
    "eq": ("eq", 1, 0, False),
    "ne": ("eq", 1, 0, True),
}


def rewritten(builder: Builder, expression: Any, example: list[Variable]) -> Recipe | None:
    """None leaves the expression to the plain translation."""
    domains = [builder.domains[x.index] for x in example]
    if len(domains) < 2 or sum([domain.size for domain in domains]) <= TINY:
        return None
    compile_condition(expression, domains)  # refuses an overflow
    product = prod(min(domain.size, 1 << 32) for domain in domains[:64])
    match expression:
        case Call("ne", (_, _)) if len(domains) > 2 or product > MOST_MAPPED:
            recipe = _comparison(builder, expression, None, example)
        case Call("eq" | "iff", (Slot(b), Call() as test) | (Call() as test, Slot(b))) if len(domains) > 2:
            recipe = _comparison(builder, test, b, example) if domains[b].min >= 0 and domains[b].max <= 1 else None
        case _:
            recipe = None
    return recipe or split(builder, expression, domains, product)


def _comparison(builder: Builder, test: Call, b: int | None, example: Sequence[Variable]) -> Recipe | None:
    """Of sums, with its truth at position b of the scope, or else true."""
    if test.operator not in _COMPARISONS or len(test.operands) != 2:
        return None
    operator, sign, limit, negated = _COMPARISONS[test.operator]
    terms, constant = linear_form(call("sub", *test.operands))
    if not all(type(slot) is Slot and slot.position != b and factor for slot, factor in terms.items()):
        return None
    positions, factors = [slot.position for slot in terms], [sign * factor for factor in terms.values()]
    limit -= sign * constant

    def truth(scope: list[Variable]) -> Variable:
        return builder.constant(1) if b is None else scope[b]

    if operator == "eq" and b is not None and all(builder.has_bits(example[i]) for i in positions):
        if sorted(factors) == [-1, 1]:
            x, y = positions[:: factors[0]]
            one, other = builder.domains[example[x].index], builder.domains[example[y].index]
            if (one.contiguous and other.contiguous) or one == other.shifted(limit):
                return lambda scope: builder.add(
                    propagators.ReifiedEqual,
                    *builder.indexes([scope[x], scope[y]]),
                    limit,
                    builder.index(truth(scope)),
                    not negated,
                )
        if prod(builder.domains[example[i].index].size for i in positions) <= 1 << 12:
            return None  # a table sees the holes
    return lambda scope: post_reified_linear(
        builder, [scope[i] for i in positions], factors, limit, operator == "eq", truth(scope), not negated
    )


def mapped(builder: Builder, term: Call) -> Variable | None:
    """A helper for a function of one variable, with just its images for values."""
    intension = Intension.of(term)
    if len(intension.arguments) != 1:
        return None
    (x,), key = signature(builder, intension)
    if not builder.has_bits(x):
        return None
    if ("image", key) not in builder.cache:
        builder.cache["image", key] = _image(over_slots(key), builder.domains[x.index])
    if builder.cache["image", key] is None:
        return None
    images, table = builder.cache["image", key]
    helper = builder.helper(term, images, listed=True)
    scope = builder.indexes([x, helper])
    with builder.defining(helper):
        builder.add(Tabulated, scope, table) if table else builder.add(propagators.SameIndex, *scope)
    return helper


def _image(expression: Any, domain: Domain) -> tuple[Domain, Tabulated | None] | None:
    """With a table of the pairs, unless the function rises."""
    values = Compiled(expression, lambda _: (0, domain), False).program(1).image(domain)
    if len(values) < domain.size:
        return None
    images = Domain.of(values)
    if domain.size > 64 and all(a < b for a, b in pairwise(values)):
        return images, None
    if domain.size * images.size > MOST_MAPPED:
        return None
    relation, sizes = relation_of(list(zip(domain.values(), values)), 2), [domain.size, images.size]
    return images, Tabulated(lambda: Tuples(sizes).read(relation, (0, 1), (domain, images)), True, sizes)
