"""The expressions that are weighted sums."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from csprun.model.constraints import Condition
from csprun.model.domain import Domain
from csprun.model.expressions import Call, Expression, Term, Variable

Coefficients = dict[Any, int]  # of each summand: a variable, a slot, or a call that is no sum
ORDERINGS = ("lt", "le", "ge", "gt")


class LinearForm(NamedTuple):
    """The constant, plus each summand times its coefficient."""

    coefficients: Coefficients
    constant: int


class Comparison(NamedTuple):
    """low ≤ the sum of coefficient × summand ≤ high. A side that has no bound is None."""

    coefficients: Coefficients
    low: int | None
    high: int | None


def summands(expression: Expression) -> Iterator[tuple[int, Any]]:
    """Each with its factor, and as often as it occurs. Integers are among them."""
    pending = [(expression, 1)]
    while pending:
        term, factor = pending.pop()
        match term:
            case int() | Variable():
                yield factor, term
            case Call("add", operands):
                pending += [(operand, factor) for operand in reversed(operands)]
            case Call("sub", (left, right)):
                pending += [(right, -factor), (left, factor)]
            case Call("neg", (operand,)):
                pending.append((operand, -factor))
            case Call("mul", (int(scale), operand) | (operand, int(scale))):
                pending.append((operand, factor * scale))
            case _:
                yield factor, term


def linear_form(expression: Expression) -> LinearForm:
    coefficients: Coefficients = {}
    constant = 0
    for factor, term in summands(expression):
        if isinstance(term, int):
            constant += factor * term
        else:
            coefficients[term] = coefficients.get(term, 0) + factor
    return LinearForm(coefficients, constant)


def comparison(operator: str, left: Expression, right: Expression) -> Comparison:
    """The operator is one of the orderings, or eq."""
    coefficients, constant = linear_form(Call("sub", (left, right)))
    return _against(coefficients, operator, -constant)


def _against(coefficients: Coefficients, operator: str, limit: int) -> Comparison:
    low = None if operator in ("le", "lt") else limit + (operator == "gt")
    high = None if operator in ("ge", "gt") else limit - (operator == "lt")
    return Comparison(coefficients, low, high)


def plain_sum(terms: Sequence[Term], factors: Sequence[Term], operator: str, limit: object) -> Comparison | None:
    """A short cut for the usual sum: distinct variables with constant factors, against a constant."""
    if type(limit) is not int or operator not in ("lt", "le", "ge", "gt", "eq"):
        return None
    coefficients = {x: factor for x, factor in zip(terms, factors) if type(x) is Variable and type(factor) is int}
    return _against(coefficients, operator, limit) if len(coefficients) == len(terms) else None


def as_linear(expression: Expression) -> Comparison | None:
    """The expression as a comparison of a weighted sum of variables, if it is one."""
    match expression:
        case Call("lt" | "le" | "ge" | "gt" | "eq" as operator, (left, right)):
            found = comparison(operator, left, right)
            return None if Call in map(type, found.coefficients) else found
    return None


def satisfying(domain: Domain, condition: Condition) -> Domain:
    """The values of a domain that meet a condition on constants."""
    operator, operand = condition
    if operator in ("lt", "le"):
        return domain & Domain.between(domain.min, operand - (operator == "lt"))
    if operator in ("gt", "ge"):
        return domain & Domain.between(operand + (operator == "gt"), domain.max)
    members = operand if isinstance(operand, Domain) else Domain.of([operand])
    return domain & members if operator in ("eq", "in") else domain - members


def solved_for(domain: Domain, factor: int, low: int | None, high: int | None) -> Domain:
    """The values x of a domain for which low ≤ factor × x ≤ high. The factor is not 0."""
    if factor < 0:
        low, high = high, low
    least = domain.min if low is None else -(-low // factor)
    most = domain.max if high is None else high // factor
    return domain & Domain.between(least, most)
