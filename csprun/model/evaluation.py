"""The value of an expression, in exact integers.

A division by zero has no value (None). Neither has an expression over it, unless the other operands
of a logical operator decide it, or it lies in the branch that an `if` does not take.
"""

import math
import operator
from collections.abc import Callable, Iterable, Sequence
from itertools import combinations, pairwise
from typing import Any

from csprun.model.domain import Domain
from csprun.model.expressions import Call, Expression

Value = int | None
COMPARISONS = {name: getattr(operator, name) for name in ("lt", "le", "ge", "gt", "eq", "ne")}


def _divide(a: int, b: int) -> Value:
    return None if b == 0 else abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)


def power(a: int, b: int) -> Value:
    if abs(a) == 1:
        return a if b % 2 else 1
    if b < 0:
        return None if a == 0 else 0
    if a.bit_length() * b > 1 << 16:
        raise OverflowError(f"pow({a},{b}) is too large to compute")
    return int(a**b)


_STRICT: dict[str, Callable[..., Value]] = {
    "neg": operator.neg,
    "abs": abs,
    "sqr": lambda a: a * a,
    "add": lambda *terms: sum(terms),
    "sub": operator.sub,
    "mul": lambda *terms: math.prod(terms),
    "div": _divide,
    "mod": lambda a, b: None if b == 0 else abs(a) % abs(b) * (-1 if a < 0 else 1),
    "pow": power,
    "dist": lambda a, b: abs(a - b),
    "min": lambda *terms: min(terms),
    "max": lambda *terms: max(terms),
    "xor": lambda *terms: sum(map(bool, terms)) % 2,
}


def _not(a: Value) -> Value:
    return None if a is None else int(not a)


def _any(operands: Iterable[Value]) -> Value:
    listed = list(operands)
    return 1 if any(listed) else None if None in listed else 0


def _all(operands: Iterable[Value]) -> Value:
    return _not(_any(map(_not, operands)))


def _compare(name: str, operands: Sequence[Value]) -> Value:
    pairs = combinations(operands, 2) if name == "ne" else pairwise(operands)
    return _all(None if a is None or b is None else COMPARISONS[name](a, b) for a, b in pairs)


def evaluate(expression: Expression, leaf: Callable[[Any], Value]) -> Value:
    """`leaf` gives the value of a variable or a slot."""
    if isinstance(expression, int):
        return expression
    if not isinstance(expression, Call):
        return leaf(expression)
    name = expression.operator
    if name in ("in", "notin"):
        value, members = evaluate(expression.operands[0], leaf), expression.operands[1]
        if isinstance(members, Domain):
            inside = None if value is None else int(value in members)
        else:
            inside = _any([_compare("eq", (value, evaluate(member, leaf))) for member in members.operands])
        return inside if name == "in" else _not(inside)

    operands = [evaluate(operand, leaf) for operand in expression.operands]
    if name in _STRICT:
        return None if None in operands else _STRICT[name](*operands)
    if name in COMPARISONS:
        if len(operands) == 2 and None not in operands:
            return int(COMPARISONS[name](*operands))
        return _compare(name, operands)
    match name:
        case "not":
            return _not(operands[0])
        case "and":
            return _all(operands)
        case "or":
            return _any(operands)
        case "imp":
            return _any([_not(operands[0]), operands[1]])
        case "iff":
            return _compare("eq", [_not(operand) for operand in operands])
        case "if":
            return None if operands[0] is None else operands[1 if operands[0] else 2]
    raise ValueError(f"unknown operator {name}")
