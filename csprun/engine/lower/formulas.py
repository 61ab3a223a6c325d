"""Under `--rewriting`: splits a large logical formula into clauses over helpers for its comparisons."""

from collections.abc import Sequence

from csprun.engine import propagators
from csprun.engine.lower.expressions import plain_poster, require, variable
from csprun.engine.lower.lowering import Lowering, Poster
from csprun.model.domain import Domain
from csprun.model.expressions import Call, Expression, Slot, Term, Variable, abstract, call, substitute
from csprun.model.linear import ORDERINGS, linear_form

_JUNCTIONS = ("or", "and", "imp")
_TESTS = ("lt", "le", "ge", "gt", "eq", "ne", "in", "notin")
_LOGIC = (*_JUNCTIONS, *_TESTS, "not", "iff", "xor")
Literal = tuple[Variable, int]  # a 0/1 variable, and the value that makes the literal true


def split(lowering: Lowering, expression: Expression, domains: Sequence[Domain], product: int) -> Poster | None:
    """None if it is small, or no such formula. Once the budget is spent, formulas stay whole."""
    thresholds, is_binary = lowering.thresholds, len(domains) == 2
    if product <= (thresholds.whole_pairs if is_binary else thresholds.whole_tuples) or not _splits(
        expression, domains
    ):
        return None
    fits_a_table = product <= (thresholds.tabulated_pairs if is_binary else thresholds.tabulated_tuples)
    if fits_a_table and not _is_linear(expression, ORDERINGS if is_binary else _TESTS):
        return None  # a table is worth its size, since the pieces would see much less
    size, whole = _size(expression), list[Poster]()

    def poster(scope: list[Variable]) -> None:
        lowering.splitting_budget -= size
        if lowering.splitting_budget >= 0:
            lowering.group.indexes(scope)
            helpers = len(lowering.domains.all)
            _require(lowering, substitute(expression, scope))
            lowering.splitting_budget -= 5 * (len(lowering.domains.all) - helpers)
            return
        if not whole:
            whole.append(plain_poster(lowering, expression, scope))
        whole[0](scope)

    return poster


def _size(expression: Expression) -> int:
    return sum(map(_size, expression.operands)) if isinstance(expression, Call) else isinstance(expression, Slot)


def _is_linear(formula: Expression, tests: Sequence[str]) -> bool:
    """Whether each comparison of several variables is one of those tests, between sums."""
    if not isinstance(formula, Call) or len(abstract(formula)[1]) < 2:
        return True
    if formula.operator in _TESTS and not any(getattr(item, "operator", "") in _LOGIC for item in formula.operands):
        summands = [item for operand in formula.operands for item in linear_form(operand)[0]]
        return formula.operator in tests and all(getattr(item, "operator", "set") == "set" for item in summands)
    return formula.operator in _LOGIC and all(_is_linear(operand, tests) for operand in formula.operands)


def _is_total(expression: Expression) -> bool:
    if not isinstance(expression, Call):
        return True
    if expression.operator in ("div", "mod", "pow") and not (type(k := expression.operands[1]) is int and k > 0):
        return False
    return all(map(_is_total, expression.operands))


def _is_truth(expression: Expression, domains: Sequence[Domain]) -> bool:
    if isinstance(expression, Slot):
        return domains[expression.position].min >= 0 and domains[expression.position].max <= 1
    return isinstance(expression, Call) and expression.operator in _LOGIC


def _is_compound(expression: Expression) -> bool:
    match expression:
        case Call("in" | "notin", (_, Call())):
            return True
        case Call("not", (operand,)):
            return _is_compound(operand)
    return isinstance(expression, Call) and expression.operator in _JUNCTIONS


def _splits(expression: Expression, domains: Sequence[Domain]) -> bool:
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
    return [piece for item in found for piece in _disjuncts(*item) or [item]]


def _require(lowering: Lowering, formula: Call) -> None:
    if (pieces := _disjuncts(formula, True)) is not None:
        _post_clause(lowering, (lowering.constant(1), 1), pieces)
    elif (pieces := _disjuncts(formula, False)) is not None:
        for piece, truth in pieces:
            _post_clause(lowering, (lowering.constant(1), 1), _disjuncts(piece, not truth) or [(piece, not truth)])
    else:
        (x, p), (y, q) = (_literal(lowering, operand, True) for operand in formula.operands)
        require(lowering, call("eq" if (p == q) == (formula.operator in ("iff", "eq")) else "ne", x, y))


def _post_clause(lowering: Lowering, result: Literal, pieces: Sequence[tuple[Term, bool]]) -> None:
    literals = [_literal(lowering, *piece) for piece in pieces] or [(lowering.constant(0), 1)]
    scope, wanted = zip(result, *dict.fromkeys(literals))
    lowering.group.add(propagators.Clause, lowering.group.indexes(scope), wanted)


def _literal(lowering: Lowering, formula: Term, truth: bool) -> Literal:
    """One that is true exactly if the formula has that truth."""
    match formula:
        case int():
            return lowering.constant(int(bool(formula))), int(truth)
        case Call("not", (operand,)):
            return _literal(lowering, operand, not truth)
        case Call("ne", (left, right)):
            return _literal(lowering, call("eq", left, right), not truth)
        case Call("eq", (Variable() as x, 0 | 1 as value)) if _is_boolean(lowering, x):
            return x, int(truth == value)
        case Variable() if _is_boolean(lowering, formula):
            return formula, int(truth)
        case Call(operator) if operator in _LOGIC:
            scope = abstract(formula)[1]
            if _is_compound(formula) and (len(scope) > 1 or not all(map(lowering.domains.has_bits, scope))):
                return _junction(lowering, formula, truth)
            return variable(lowering, formula), int(truth)
    return _literal(lowering, call("eq", formula, 0), not truth)


def _is_boolean(lowering: Lowering, x: Variable) -> bool:
    return lowering.domains.of(x).min >= 0 and lowering.domains.of(x).max <= 1


def _junction(lowering: Lowering, formula: Call, truth: bool) -> Literal:
    def define() -> Variable:
        helper, side = lowering.helper(formula, Domain.between(0, 1)), _disjuncts(formula, True) is not None
        with lowering.labels.defining(helper):
            _post_clause(lowering, (helper, int(side)), _disjuncts(formula, side) or ())
        return helper

    return lowering.group.shared(("junction", formula), define), int(truth)
