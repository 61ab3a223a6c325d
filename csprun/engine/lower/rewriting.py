"""Under `--rewriting`: cheaper propagators for the commonest expressions."""

from collections.abc import Sequence
from itertools import pairwise
from math import prod

from csprun.engine import propagators
from csprun.engine.kernel.tuples import Tuples
from csprun.engine.lower.expressions import compile_condition, over_slots, product_of, signature
from csprun.engine.lower.formulas import split
from csprun.engine.lower.lowering import Lowering, Poster
from csprun.engine.lower.programs import Compiled
from csprun.engine.lower.reified import post_reified_linear
from csprun.engine.lower.tabulated import Tabulated
from csprun.model.constraints import Intension, relation_of
from csprun.model.domain import Domain
from csprun.model.expressions import Call, Expression, Slot, Variable, call
from csprun.model.linear import linear_form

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


def rewritten(lowering: Lowering, expression: Expression, example: list[Variable]) -> Poster | None:
    """None leaves the expression to the plain lowering."""
    domains = [lowering.domains.of(x) for x in example]
    if len(domains) < 2 or sum([domain.size for domain in domains]) <= TINY:
        return None
    compile_condition(expression, domains)  # refuses an overflow
    product = product_of(domains)
    match expression:
        case Call("ne", (_, _)) if len(domains) > 2 or product > lowering.thresholds.mapped_pairs:
            poster = _comparison(lowering, expression, None, example)
        case Call("eq" | "iff", (Slot(b), Call() as test) | (Call() as test, Slot(b))) if len(domains) > 2:
            poster = _comparison(lowering, test, b, example) if domains[b].min >= 0 and domains[b].max <= 1 else None
        case _:
            poster = None
    return poster or split(lowering, expression, domains, product)


def _comparison(lowering: Lowering, test: Call, b: int | None, example: Sequence[Variable]) -> Poster | None:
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
        return lowering.constant(1) if b is None else scope[b]

    if operator == "eq" and b is not None and all(lowering.domains.has_bits(example[i]) for i in positions):
        if sorted(factors) == [-1, 1]:
            x, y = positions[:: factors[0]]
            one, other = lowering.domains.of(example[x]), lowering.domains.of(example[y])
            if (one.contiguous and other.contiguous) or one == other.shifted(limit):
                return lambda scope: lowering.group.add(
                    propagators.ReifiedEqual,
                    *lowering.group.indexes([scope[x], scope[y]]),
                    limit,
                    lowering.group.index(truth(scope)),
                    not negated,
                )
        if prod(lowering.domains.of(example[i]).size for i in positions) <= 1 << 12:
            return None  # a table sees the holes
    return lambda scope: post_reified_linear(
        lowering, [scope[i] for i in positions], factors, limit, operator == "eq", truth(scope), not negated
    )


def mapped(lowering: Lowering, term: Call) -> Variable | None:
    """A helper for a function of one variable, with just its images for values."""
    intension = Intension.of(term)
    if len(intension.arguments) != 1:
        return None
    (x,), key = signature(lowering, intension)
    if not lowering.domains.has_bits(x):
        return None
    if ("image", key) not in lowering.cache:
        lowering.cache["image", key] = _image(over_slots(key), lowering.domains.of(x), lowering.thresholds.mapped_pairs)
    if lowering.cache["image", key] is None:
        return None
    images, table = lowering.cache["image", key]
    helper = lowering.helper(term, images, listed=True)
    scope = lowering.group.indexes([x, helper])
    with lowering.labels.defining(helper):
        if table:
            lowering.group.add(Tabulated, scope, table)
        else:
            lowering.group.add(propagators.SameIndex, *scope)
    return helper


def _image(expression: Expression, domain: Domain, most_pairs: int) -> tuple[Domain, Tabulated | None] | None:
    """The images of the values, with a table of the pairs unless the function rises."""
    values = Compiled(expression, lambda _: (0, domain), False).program(1).image(domain)
    if len(values) < domain.size:
        return None
    images = Domain.of(values)
    if domain.size > 64 and all(a < b for a, b in pairwise(values)):
        return images, None
    if domain.size * images.size > most_pairs:
        return None
    relation, sizes = relation_of(list(zip(domain.values(), values)), 2), [domain.size, images.size]
    return images, Tabulated(lambda: Tuples(sizes).read(relation, (0, 1), (domain, images)), True, sizes)
