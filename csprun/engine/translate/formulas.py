"""Under `--rewriting`: splits a large logical formula into clauses over helpers for its comparisons."""

from collections.abc import Sequence
from typing import Any

from csprun.engine import propagators
from csprun.engine.translate import expressions
from csprun.engine.translate.builder import Builder
from csprun.engine.translate.expressions import Recipe, plain_recipe, require, variable
from csprun.engine.translate.linear_forms import linear_form
from csprun.model.domain import Domain
from csprun.model.expressions import Call, Slot, Term, Variable, abstract, call, substitute

MOST_PAIRS, MOST_TUPLES = 1 << 14, 1 << 12  # a formula over more is split
_JUNCTIONS = ("or", "and", "imp")
_TESTS = ("lt", "le", "ge", "gt", "eq", "ne", "in", "notin")
_LOGIC = (*_JUNCTIONS, *_TESTS, "not", "iff", "xor")
Literal = tuple[Variable, int]  # a 0/1 variable, and the value that makes the literal true


def split(builder: Builder, expression: Any, domains: Sequence[Domain], product: int) -> Recipe | None:
    """None if it is small, or no such formula. Once the budget is spent, formulas stay whole."""
    if product <= (MOST_PAIRS if len(domains) == 2 else MOST_TUPLES) or not _splits(expression, domains):
        return None
    if product <= (expressions.MOST_PAIRS if len(domains) == 2 else expressions.MOST_TUPLES) and not _is_linear(
        expression, _TESTS[:4] if len(domains) == 2 else _TESTS
    ):
        return None  # a table is worth its size, since the parts would see much less
    size, whole = _size(expression), list[Recipe]()

    def recipe(scope: list[Variable]) -> None:
        builder.splitting_budget -= size
        if builder.splitting_budget >= 0:
            builder.indexes(scope)
            helpers = len(builder.domains)
            _require(builder, substitute(expression, scope))
            builder.splitting_budget -= 5 * (len(builder.domains) - helpers)
            return
        if not whole:
            whole.append(plain_recipe(builder, expression, scope))
        whole[0](scope)

    return recipe


def _size(expression: Any) -> int:
    return sum(map(_size, expression.operands)) if isinstance(expression, Call) else isinstance(expression, Slot)


def _is_linear(formula: Any, tests: Sequence[str]) -> bool:
    """Whether each comparison of several variables is one of those tests, between sums."""
    if not isinstance(formula, Call) or len(abstract(formula)[1]) < 2:
        return True
    if formula.operator in _TESTS and not any(getattr(item, "operator", "") in _LOGIC for item in formula.operands):
        summands = [item for operand in formula.operands for item in linear_form(operand)[0]]
        return formula.operator in tests and all(getattr(item, "operator", "set") == "set" for item in summands)
    return formula.operator in _LOGIC and all(_is_linear(operand, tests) for operand in formula.operands)


def _is_total(expression: Any) -> bool:
    if not isinstance(expression, Call):
        return True
    if expression.operator in ("div", "mod", "pow") and not (type(k := expression.operands[1]) is int and k > 0):
        return False
    return all(map(_is_total, expression.operands))


def _is_truth(expression: Any, domains: Sequence[Domain]) -> bool:
    if isinstance(expression, Slot):
        return domains[expression.position].min >= 0 and domains[expression.position].max <= 1
    return isinstance(expression, Call) and expression.operator in _LOGIC


def _is_compound(expression: Any) -> bool:
    match expression:
        case Call("in" | "notin", (_, Call())):
            return True
        case Call("not", (operand,)):
            return _is_compound(operand)
    return isinstance(expression, Call) and expression.operator in _JUNCTIONS


def _splits(expression: Any, domains: Sequence[Domain]) -> bool:
    match expression:
        case Call("iff" | "eq" | "xor" | "ne", (left, right)) if _is_truth(left, domains) and _is_truth(right, domains):
            both = isinstance(left, Call) and isinstance(right, Call)
            return (both or _is_compound(left) or _is_compound(right)) and _is_total(expression)
    return _is_compound(expression) and _is_total(expression)


def _disjuncts(formula: Term, truth: bool) -> list[tuple[Term, bool]] | None:
    """If the formula's having that truth means that one of several others has its own: those."""
    match formula:
        case Call("not", (operand,)):
            return _disjuncts(operand, not truth)
        case Call("or", operands) if truth:
            found = [(operand, True) for operand in operands]
        case Call("and", operands) if not truth:
            found = [(operand, False) for operand in operands]
        case Call("imp", (premise, conclusion)) if truth:
            found = [(premise, False), (conclusion, True)]
        case Call("in" | "notin" as operator, (term, Call(_, members))) if truth == (operator == "in"):
            found = [(call("eq", term, member), True) for member in members]
        case _:
            return None
    return [part for item in found for part in _disjuncts(*item) or [item]]


def _require(builder: Builder, formula: Call) -> None:
    if (parts := _disjuncts(formula, True)) is not None:
        _post_clause(builder, (builder.constant(1), 1), parts)
    elif (parts := _disjuncts(formula, False)) is not None:
        for part, truth in parts:
            _post_clause(builder, (builder.constant(1), 1), _disjuncts(part, not truth) or [(part, not truth)])
    else:
        (x, p), (y, q) = (_literal(builder, operand, True) for operand in formula.operands)
        require(builder, call("eq" if (p == q) == (formula.operator in ("iff", "eq")) else "ne", x, y))


def _post_clause(builder: Builder, result: Literal, parts: Sequence[tuple[Term, bool]]) -> None:
    literals = [_literal(builder, *part) for part in parts] or [(builder.constant(0), 1)]
    scope, wanted = zip(result, *dict.fromkeys(literals))
    builder.add(propagators.Clause, builder.indexes(scope), wanted)


def _literal(builder: Builder, formula: Term, truth: bool) -> Literal:
    """One that is true exactly if the formula has that truth."""
    match formula:
        case int():
            return builder.constant(int(bool(formula))), int(truth)
        case Call("not", (operand,)):
            return _literal(builder, operand, not truth)
        case Call("ne", (left, right)):
            return _literal(builder, call("eq", left, right), not truth)
        case Call("eq", (Variable() as x, 0 | 1 as value)) if _is_boolean(builder, x):
            return x, int(truth == value)
        case Variable() if _is_boolean(builder, formula):
            return formula, int(truth)
        case Call(operator) if operator in _LOGIC:
            scope = abstract(formula)[1]
            if _is_compound(formula) and (len(scope) > 1 or not all(map(builder.has_bits, scope))):
                return _junction(builder, formula, truth)
            return variable(builder, formula), int(truth)
    return _literal(builder, call("eq", formula, 0), not truth)


def _is_boolean(builder: Builder, x: Variable) -> bool:
    return builder.domains[x.index].min >= 0 and builder.domains[x.index].max <= 1


def _junction(builder: Builder, formula: Call, truth: bool) -> Literal:
    def define() -> Variable:
        helper, side = builder.helper(formula, Domain.between(0, 1)), _disjuncts(formula, True) is not None
        with builder.defining(helper):
            _post_clause(builder, (helper, int(side)), _disjuncts(formula, side) or ())
        return helper

    return builder.shared(("junction", formula), define), int(truth)
