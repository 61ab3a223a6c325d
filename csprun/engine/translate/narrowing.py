"""The first pass: applies the unary constraints, and readies the variables whose values must be listed."""

from collections.abc import Iterator
from typing import Any

from csprun.engine.translate.automata import alphabet
from csprun.engine.translate.builder import Builder
from csprun.engine.translate.expressions import compile_condition, over_slots, satisfying, signature
from csprun.engine.translate.linear_forms import as_linear
from csprun.engine.translate.tables import column_values
from csprun.model import constraints as kinds
from csprun.model.constraints import Condition, Constraint
from csprun.model.domain import Domain
from csprun.model.expressions import Call, Slot, Term, Variable

_NEVER_NARROWING = kinds.Sum, kinds.ReifiedSum, kinds.Clause  # these come by the million, so they are let through first


def numbers(start: int, count: int) -> Domain:
    return Domain.between(start, start + count - 1)


def narrow(builder: Builder, constraint: Constraint) -> bool:
    """Return whether nothing is left of the constraint."""
    if type(constraint) in _NEVER_NARROWING:
        return False
    if isinstance(constraint, kinds.Intension):
        scope = {argument for argument in constraint.arguments if type(argument) is Variable}
        return len(scope) == 1 and _apply_unary(builder, constraint)
    for term, allowed in _listed_terms(builder, constraint):
        if isinstance(term, Variable):
            builder.restrict(term, allowed)
            if builder.domains[term.index].size <= allowed.size:  # or else none was allowed, and it is still wide
                builder.needs_values.add(term.index)
    if (
        isinstance(constraint, kinds.Extension)
        and len(constraint.terms) == 1
        and isinstance(x := constraint.terms[0], Variable)
    ):
        domain = builder.domains[x.index]
        values = column_values(builder, constraint.relation, 0) or domain
        builder.restrict(x, values if constraint.relation.allowed else domain - values)
        return True
    return False


def _listed_terms(builder: Builder, constraint: Constraint) -> Iterator[tuple[Term, Domain]]:
    match constraint:
        case kinds.Extension(terms, relation):
            for i, term in enumerate(terms):
                wide = relation.allowed and isinstance(term, Variable) and not builder.has_bits(term)
                if wide and (values := column_values(builder, relation, i)):
                    yield term, values
        case kinds.Regular(terms, automaton):
            yield from (
                (x, alphabet(builder, automaton)) for x in terms if isinstance(x, Variable) and not builder.has_bits(x)
            )
        case kinds.Element(terms, position, start):
            yield position, numbers(start, len(terms))
        case kinds.Channel(sources, source_start, targets, target_start):
            yield from ((term, numbers(target_start, len(targets))) for term in sources)
            if len(sources) == len(targets):
                yield from ((term, numbers(source_start, len(sources))) for term in targets)
        case kinds.Circuit(terms, start):
            yield from ((term, numbers(start, len(terms))) for term in terms)


def _apply_unary(builder: Builder, intension: kinds.Intension) -> bool:
    (x,), key = signature(builder, intension)
    if ("unary", key) not in builder.cache:
        builder.cache["unary", key] = _solutions(
            builder, over_slots(key), builder.domains[x.index], builder.has_bits(x)
        )
    allowed = builder.cache["unary", key]
    if allowed is not None:
        builder.restrict(x, allowed)
    return allowed is not None


def _solutions(builder: Builder, expression: Any, domain: Domain, listable: bool) -> Domain | None:
    """None if the domain is too wide to try, and the expression too intricate to solve."""
    match expression:
        case Call(
            "lt" | "le" | "ge" | "gt" | "eq" | "ne" | "in" | "notin" as operator, (Slot(), int() | Domain() as operand)
        ):
            return satisfying(domain, Condition(operator, operand))
    if listable:
        values, tuples = (
            domain.values(),
            compile_condition(expression, [domain]).program(1).solutions([domain], builder.pulse),
        )
        return Domain.of(values[a] for a in tuples.column(0))
    linear = as_linear(expression)
    if not linear or not (factor := linear.coefficients[Slot(0)]):
        return None
    low, high = (linear.low, linear.high) if factor > 0 else (linear.high, linear.low)
    return Domain.between(
        domain.min if low is None else -(-low // factor), domain.max if high is None else high // factor
    )
