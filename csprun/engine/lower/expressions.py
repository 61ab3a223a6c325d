"""Posts expressions: as a table where that is small, as a sum where it is one, and else as a tree."""

from collections.abc import Sequence
from math import gcd, prod
from typing import Any

from csprun.engine import propagators
from csprun.engine.lower.knapsacks import post_knapsack
from csprun.engine.lower.lowering import Lowering, Poster
from csprun.engine.lower.magnitudes import centred, reach_of
from csprun.engine.lower.programs import Compiled, refuse_overflow
from csprun.engine.lower.tabulated import Tabulated
from csprun.model.constraints import Condition, Intension, Terms
from csprun.model.domain import LARGEST_INTEGER, Domain
from csprun.model.expressions import Call, Expression, Slot, Term, Variable, call, substitute
from csprun.model.linear import Comparison, as_linear, comparison, linear_form, satisfying

WIDE = 1 << 20  # two domains beyond this need the patience of `Linear`
_ONLY_VARIABLES = frozenset([Variable])

Signature = tuple[Any, ...]  # a template, and for each argument its constant, or its slot and its domain


def signature(lowering: Lowering, intension: Intension) -> tuple[list[Variable], Signature]:
    """The scope, and a key that is equal for the constraints with the same relation on their scopes."""
    scope: list[Variable] = []
    slots: dict[Variable, int] = {}
    pattern: list[object] = []
    for argument in intension.arguments:
        if type(argument) is Variable:
            if argument not in slots:
                slots[argument] = len(scope)
                scope.append(argument)
            pattern.append((slots[argument], lowering.domains.of(argument), lowering.domains.has_bits(argument)))
        else:
            pattern.append(argument)
    return scope, (intension.template, *pattern)


def over_slots(key: Signature) -> Expression:
    """The expression that a signature stands for, with a slot for each variable of the scope."""
    return substitute(key[0], [Slot(item[0]) if isinstance(item, tuple) else item for item in key[1:]])


def compile_condition(expression: Expression, domains: Sequence[Domain]) -> Compiled:
    return Compiled(expression, lambda slot: (slot.position, domains[slot.position]), True)


def product_of(domains: Sequence[Domain]) -> int:
    """The number of tuples, or a smaller one that is still beyond every threshold."""
    return prod(min(domain.size, 1 << 32) for domain in domains[:64])


def post_intension(lowering: Lowering, intension: Intension) -> None:
    scope, key = signature(lowering, intension)
    scope = scope or [lowering.constant(0)]
    poster = lowering.cache.get(key)
    if poster is None:
        poster = lowering.cache[key] = _poster(lowering, over_slots(key), scope)
    poster(scope)


def require(lowering: Lowering, expression: Term) -> None:
    post_intension(lowering, Intension.of(expression))


def _poster(lowering: Lowering, expression: Expression, example: list[Variable]) -> Poster:
    if (
        lowering.rewrites
        and lowering.rewriter
        and (poster := lowering.rewriter.constraint(lowering, expression, example))
    ):
        return poster
    return plain_poster(lowering, expression, example)


def plain_poster(lowering: Lowering, expression: Expression, example: list[Variable]) -> Poster:
    domains = [lowering.domains.of(x) for x in example]
    compiled = compile_condition(expression, domains)
    program = compiled.program(len(domains))
    linear = as_linear(expression)
    product = product_of(domains)
    listable = all(map(lowering.domains.has_bits, example)) and len(domains) < 64
    thresholds = lowering.thresholds
    most = thresholds.tabulated_pairs if len(domains) <= 2 else thresholds.tabulated_tuples
    if linear and linear.low != linear.high:
        most = thresholds.ordered_pairs if len(domains) == 2 else 0
    elif linear and listable and _in_step(linear, domains):
        most = thresholds.ordered_pairs if max(x.index for x in example) < lowering.domains.originals else 0
        if product > most:
            return lambda scope: lowering.group.add(propagators.SameIndex, *lowering.group.indexes(scope))

    work = product * program.count
    if listable and product <= most and (work <= lowering.tabulation_budget or product <= 1 << 12):
        lowering.tabulation_budget -= work
        sizes = [domain.size for domain in domains]
        table = Tabulated(lambda: program.solutions(domains, lowering.pulse), True, sizes, linear, expression)
        return lambda scope: lowering.group.add(Tabulated, lowering.group.indexes(scope), table)
    if linear:
        slots = linear.coefficients
        return lambda scope: post_linear(
            lowering, linear._replace(coefficients={scope[s.position]: slots[s] for s in slots})
        )
    thorough = not compiled.bounds_suffice and not (lowering.rewrites and _is_product(expression, domains))
    few = lowering.style.few_values if thorough else 0
    return lambda scope: lowering.group.add(
        propagators.Intension, lowering.group.indexes(scope), program, few, expression
    )


def _is_product(expression: Expression, domains: Sequence[Domain]) -> bool:
    """Of three variables or more, and equal to one more. Trying its tuples would mostly punch holes in that one."""
    match expression:
        case Call("eq", (Slot(), Call("mul", factors))):
            return len(domains) > 3 and Call not in map(type, factors)
    return False


def _in_step(equation: Comparison, domains: Sequence[Domain]) -> bool:
    """Whether the equation pairs the i-th value of one domain with the i-th of the other, for every i."""
    if len(domains) != 2 or equation.coefficients not in ({Slot(0): 1, Slot(1): -1}, {Slot(0): -1, Slot(1): 1}):
        return False
    return domains[1].shifted((equation.low or 0) * equation.coefficients[Slot(0)]) == domains[0]


def post_linear(lowering: Lowering, linear: Comparison) -> None:
    """A summand that is not a variable gets a helper."""
    merged = linear.coefficients
    if not _ONLY_VARIABLES.issuperset(map(type, merged)):
        merged = {}
        for term, coefficient in linear.coefficients.items():
            x = variable(lowering, term)
            merged[x] = merged.get(x, 0) + coefficient
    terms = merged if all(merged.values()) else {x: c for x, c in merged.items() if c}
    terms = terms or {lowering.constant(0): 1}
    divisor, constant = gcd(*terms.values()), 0
    if (reach := reach_of(lowering, terms) // divisor) >= LARGEST_INTEGER:
        terms, constant = centred(lowering, terms)
        divisor = gcd(*terms.values())
        refuse_overflow((reach := reach_of(lowering, terms) // divisor) + 1)
    low = -reach if linear.low is None else min(max(-((constant - linear.low) // divisor), -reach), reach + 1)
    high = reach if linear.high is None else max(min((linear.high - constant) // divisor, reach), -reach - 1)
    if low > high:
        terms, divisor, low, high = {lowering.constant(0): 1}, 1, 1, 1
    if terms is not merged:
        lowering.group.indexes(merged)
    is_long = len(terms) > lowering.thresholds.short_sum and lowering.rewrites
    is_long = is_long and sum([lowering.domains.of(x).size > WIDE for x in terms]) < 2
    lowering.group.add(
        propagators.LongLinear if is_long else propagators.Linear,
        lowering.group.indexes(terms),
        [c // divisor for c in terms.values()],
        low,
        high,
    )
    if lowering.style.knapsacks and low == high and len(terms) > 3:
        post_knapsack(lowering, {x: c // divisor for x, c in terms.items()}, low)


def bounds(lowering: Lowering, term: Term) -> Domain:
    """A superset of the values that a term can take."""
    if isinstance(term, Variable):
        return lowering.domains.of(term)
    if isinstance(term, int):
        return Domain.of([term])
    compiled = Compiled(term, lambda x: (0, lowering.domains.of(x)), False)
    return Domain.between(compiled.low, compiled.high)


def variable(lowering: Lowering, term: Term) -> Variable:
    """A variable that equals the term."""
    if isinstance(term, Variable):
        return term
    if isinstance(term, int):
        return lowering.constant(term)
    return (
        lowering.group.shared(term, lambda: _defined(lowering, term)) if lowering.rewrites else _defined(lowering, term)
    )


def _defined(lowering: Lowering, term: Call) -> Variable:
    if lowering.rewrites and lowering.rewriter and (helper := lowering.rewriter.helper(lowering, term)):
        return helper
    coefficients, constant = linear_form(term)
    if list(coefficients.values()) == [1] and isinstance(x := next(iter(coefficients)), Variable):
        helper = lowering.helper(term, lowering.domains.of(x).shifted(constant))
    else:
        helper = lowering.helper(term, bounds(lowering, term))
    return _equated(lowering, helper, term)


def _equated(lowering: Lowering, helper: Variable, term: Term) -> Variable:
    """A table revises only the variables that have not changed, so on the helper alone it would never fix it."""
    definition = Intension.of(call("eq", helper, term))
    with lowering.labels.defining(helper):
        if len(definition.arguments) == 1 and lowering.domains.of(helper).size > 1:
            program = compile_condition(definition.template, [helper.domain]).program(1)
            lowering.group.add(propagators.Intension, [lowering.group.index(helper)], program, 0)
        else:
            post_intension(lowering, definition)
    return helper


def variables(lowering: Lowering, terms: Sequence[Term]) -> list[Variable]:
    return [variable(lowering, term) for term in terms]


def listed(lowering: Lowering, term: Term, allowed: Domain) -> Variable:
    """A variable that equals the term and has a bit set of allowed values. `list_values` has prepared plain ones."""
    domain = bounds(lowering, term)
    if isinstance(term, Variable) and lowering.domains.has_bits(term) and domain & allowed == domain:
        return term
    helper = lowering.helper(term, domain, (domain & allowed) if (domain & allowed).size else Domain.of([allowed.min]))
    lowering.domains.needs_values.add(helper.index)
    return _equated(lowering, helper, term)


def list_values(lowering: Lowering, term: Term, allowed: Domain) -> None:
    """Before anything is posted: if the term is a variable, keep it to the allowed values, as a bit set."""
    if isinstance(term, Variable):
        lowering.restrict(term, allowed)
        if lowering.domains.of(term).size <= allowed.size:  # or else none was allowed, and it is still wide
            lowering.domains.needs_values.add(term.index)


def positions(start: int, count: int) -> Domain:
    """The numbers of the items of a list."""
    return Domain.between(start, start + count - 1)


def hull(lowering: Lowering, operands: Sequence[Variable]) -> Domain:
    domains = [lowering.domains.of(x) for x in operands]
    return Domain.between(min(domain.min for domain in domains), max(domain.max for domain in domains))


def products(terms: Terms, coefficients: Terms) -> list[Term]:
    return [term if factor == 1 else call("mul", factor, term) for term, factor in zip(terms, coefficients)]


def outcome(lowering: Lowering, possible: Domain, condition: Condition) -> Variable:
    """A variable for the result of a computation, which lies in `possible` and must meet the condition."""
    operator, operand = condition
    if operator == "eq" and not isinstance(operand, int):
        return variable(lowering, operand)
    if isinstance(operand, int | Domain):
        return lowering.helper(lowering.labels.cited("result"), possible, satisfying(possible, condition))
    result = lowering.helper(lowering.labels.cited("result"), possible)
    require(lowering, call(operator, result, variable(lowering, operand)))
    return result


def post_sum(lowering: Lowering, summands: Sequence[Term], condition: Condition) -> None:
    total = Call("add", (*summands, 0))
    operator, operand = condition
    if operator == "in" and operand.contiguous:
        coefficients, constant = linear_form(total)
        post_linear(lowering, Comparison(coefficients, operand.min - constant, operand.max - constant))
    elif operator in ("ne", "in", "notin"):
        result = outcome(lowering, bounds(lowering, total), condition)
        with lowering.labels.computing(result):
            post_linear(lowering, comparison("eq", total, result))
    else:
        post_linear(lowering, comparison(operator, total, operand))
