"""Expressions in which the variables cancel, such as x ≠ x."""

from csprun.model.evaluation import COMPARISONS, evaluate
from csprun.model.expressions import Call, Expression, call
from csprun.model.linear import linear_form


def constant_value(expression: Expression) -> int | None:
    """Its value, if that is seen not to depend on the variables."""
    try:
        return evaluate(_cancelled(expression), lambda _: None)
    except OverflowError:
        return None  # lowering says what is wrong with it


def _cancelled(expression: Expression) -> Expression:
    """The same, with a constant for each difference in which the variables cancel."""
    if not isinstance(expression, Call):
        return expression
    operator, operands = expression.operator, [_cancelled(operand) for operand in expression.operands]
    if operator in ("sub", "dist", *COMPARISONS) and len(operands) == 2:
        coefficients, constant = linear_form(call("sub", *operands))
        if not any(coefficients.values()):
            return call(operator, constant, 0)
    return call(operator, *operands)
