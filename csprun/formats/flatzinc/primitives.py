"""FlatZinc's integer and Boolean builtins, as constraints of the model.

`TESTS` have a form with a truth value, which is 1 where they are simply posted. `RELATIONS` each give a list.
"""

from collections.abc import Callable, Sequence
from typing import Any

from csprun.errors import InputError
from csprun.model import constraints as kinds
from csprun.model.constraints import FALSE, Clause, Condition, Constraint, Intension, ReifiedSum, Terms
from csprun.model.domain import Domain
from csprun.model.expressions import Call, Slot, Term, Variable, call

A, B, C = map(Slot, range(3))
POWER = call("eq", call("pow", A, B), C)
Meaning = tuple[str, Callable[..., Any]]  # the kinds of the arguments, and what makes the constraints


def same_length(*arrays: Sequence[object]) -> None:
    if len(set(map(len, arrays))) > 1:
        raise InputError(f"its arrays differ in length: {' and '.join(str(len(array)) for array in arrays)}")


def bounds_of(term: Term) -> Domain:
    return term.domain if isinstance(term, Variable) else Domain.of([term])  # type: ignore[list-item]


def _linear(operator: str) -> Callable[..., Constraint]:
    def make(coefficients: list[int], terms: Terms, constant: int, truth: Term) -> Constraint:
        if len(coefficients) != len(terms):
            same_length(coefficients, terms)
        if truth != 1 or operator == "ne":
            return ReifiedSum(terms, coefficients, operator, constant, truth)
        if len(terms) > 2 or (len(terms) == 2 and operator == "le"):
            return kinds.Sum(terms, coefficients, Condition(operator, constant))
        products = (call("mul", factor, Slot(i)) for i, factor in enumerate(coefficients))
        return Intension(call(operator, call("add", *products, 0), constant), terms)

    return make


def _comparison(operator: str, swapped: bool = False) -> Callable[..., Constraint]:
    plain, signs = call(operator, *([B, A] if swapped else [A, B])), (-1, 1) if swapped else (1, -1)

    def make(a: Term, b: Term, truth: Term) -> Constraint:
        if truth == 1 and (operator != "ne" or int in (type(a), type(b))):
            return Intension(plain, (a, b))
        return ReifiedSum((a, b), signs, "le" if operator == "lt" else operator, -(operator == "lt"), truth)

    return make


_COMPARISONS = {name: _comparison(name) for name in ("eq", "ne", "le", "lt")}
_COMPARISONS |= {"ge": _comparison("le", swapped=True), "gt": _comparison("lt", swapped=True)}
TESTS: dict[str, Meaning] = {
    **{f"int_{name}": ("vv", make) for name, make in _COMPARISONS.items()},
    **{f"bool_{name}": ("bb", make) for name, make in _COMPARISONS.items()},
    **{f"int_lin_{name}": ("IVi", _linear(name)) for name in ("eq", "ne", "le")},
    "bool_lin_le": ("IBi", _linear("le")),
    "bool2int": ("bv", _COMPARISONS["eq"]),
    **dict.fromkeys(["bool_not", "bool_xor"], ("bb", _COMPARISONS["ne"])),
    "bool_clause": ("BB", Clause),
    "bool_or": ("bb", lambda a, b, truth: Clause((a, b), (), truth)),
    "bool_and": ("bb", lambda a, b, truth: Clause((), (a, b), truth, negated=True)),
    "array_bool_or": ("B", lambda terms, truth: Clause(terms, (), truth)),
    "array_bool_and": ("B", lambda terms, truth: Clause((), terms, truth, negated=True)),
    "array_bool_xor": ("B", lambda terms, truth: _parity(terms, truth)),
    "set_in": (
        "vs",
        lambda x, members, truth: (
            Intension(call("eq", call("in", A, members), B), (x, truth))
            if truth != 1
            else Intension(call("in", A, members), (x,))
        ),
    ),
}
# These take their truth as a last argument, without the suffix _reif.
WITH_TRUTH = {("bool_or", 3), ("bool_and", 3), ("bool_xor", 3), ("array_bool_or", 2), ("array_bool_and", 2)}


def _parity(terms: Terms, truth: Term) -> Constraint:
    return Intension.of(call("eq", call("mod", call("add", 0, *terms), 2), truth))


def _formula(template: Call) -> Callable[..., list[Constraint]]:
    return lambda *arguments: [Intension(template, arguments)]


def _power(base: Term, exponent: Term, result: Term) -> list[Constraint]:
    """Where a power could overflow, each exponent is a case, with the base held to what the result allows."""
    most, exponents, largest = (
        max(-bounds_of(base).min, bounds_of(base).max),
        bounds_of(exponent),
        max(-bounds_of(result).min, bounds_of(result).max, 1),
    )
    if most <= 1 or (exponents.max <= 62 and most ** max(exponents.max, 0) < 2**62):
        return [Intension(POWER, (base, exponent, result))]

    def within(root: int, power: Term) -> Call:
        held = call("max", call("min", base, root), -root)
        return call(
            "and", call("eq", exponent, power), call("eq", base, held), call("eq", call("pow", held, power), result)
        )

    def root_of(power: int) -> int:
        guess = round(largest ** (1 / power))
        return largest if power == 1 else next(root for root in range(guess + 1, 0, -1) if root**power <= largest)

    cases = [
        within(1, exponent),
        call("and", call("le", exponent, 0), call("eq", call("pow", base, call("min", exponent, 0)), result)),
    ]
    cases += [within(root_of(power), power) for power in range(1, largest.bit_length() + 1) if power in exponents]
    return [Intension.of(call("or", *cases))]


def _element(index: Term, items: Terms, result: Term) -> list[Constraint]:
    return [kinds.Element(items, index, 1, "any", Condition("eq", result)) if items else FALSE]


def _extremum(largest: bool, result: Term, terms: Terms) -> list[Constraint]:
    return [kinds.Extremum(terms, largest, Condition("eq", result)) if terms else FALSE]


def _boolean_sum(coefficients: list[int], terms: Terms, result: Term) -> list[Constraint]:
    return [_linear("eq")([*coefficients, -1], [*terms, result], 0, 1)]


RELATIONS: dict[str, Meaning] = {
    "int_plus": ("vvv", lambda a, b, c: [kinds.Sum((a, b, c), (1, 1, -1), Condition("eq", 0))]),
    "int_minus": ("vvv", lambda a, b, c: [kinds.Sum((a, b, c), (1, -1, -1), Condition("eq", 0))]),
    **{
        f"int_{name}": ("vvv", _formula(call("eq", call(operator, A, B), C)))
        for name, operator in (("times", "mul"), ("div", "div"), ("mod", "mod"))
    },
    "int_abs": ("vv", _formula(call("eq", call("abs", A), B))),
    "int_negate": ("vv", _formula(call("eq", call("neg", A), B))),
    "int_pow": ("vvv", _power),
    "int_pow_fixed": ("viv", _power),
    "int_max": ("vvv", lambda a, b, c: _extremum(True, c, (a, b))),
    "int_min": ("vvv", lambda a, b, c: _extremum(False, c, (a, b))),
    "array_int_maximum": ("vV", lambda result, terms: _extremum(True, result, terms)),
    "array_int_minimum": ("vV", lambda result, terms: _extremum(False, result, terms)),
    **{
        f"array_{kind}_element{form}": ("vVv", _element)
        for kind in ("int", "bool", "var_int", "var_bool")
        for form in ("", "_nonshifted")
    },
    "bool_lin_eq": ("IBv", _boolean_sum),
}
