"""An expression that must be true."""

from csprun.engine.lower.expressions import compile_condition, over_slots, post_intension, signature
from csprun.engine.lower.lowering import Lowering
from csprun.model import constraints as kinds
from csprun.model.constraints import Condition, Intension
from csprun.model.domain import Domain
from csprun.model.expressions import Call, Expression, Slot, Variable
from csprun.model.linear import as_linear, satisfying, solved_for


def narrow(lowering: Lowering, constraint: Intension) -> bool:
    """One on a single variable becomes its domain, where its solutions can be found."""
    if len({argument for argument in constraint.arguments if type(argument) is Variable}) != 1:
        return False
    (x,), key = signature(lowering, constraint)
    if ("unary", key) not in lowering.cache:
        lowering.cache["unary", key] = _solutions(lowering, over_slots(key), x)
    allowed = lowering.cache["unary", key]
    if allowed is not None:
        lowering.restrict(x, allowed)
    return allowed is not None


def post(lowering: Lowering, constraint: kinds.Intension) -> None:
    with lowering.group:
        post_intension(lowering, constraint)


def _solutions(lowering: Lowering, expression: Expression, x: Variable) -> Domain | None:
    """None if the domain is too wide to try, and the expression too intricate to solve."""
    domain = lowering.domains.of(x)
    match expression:
        case Call(
            "lt" | "le" | "ge" | "gt" | "eq" | "ne" | "in" | "notin" as operator, (Slot(), int() | Domain() as operand)
        ):
            return satisfying(domain, Condition(operator, operand))
    if lowering.domains.has_bits(x):
        values = domain.values()
        tuples = compile_condition(expression, [domain]).program(1).solutions([domain], lowering.pulse)
        return Domain.of(values[a] for a in tuples.column(0))
    linear = as_linear(expression)
    if not linear or not (factor := linear.coefficients[Slot(0)]):
        return None
    return solved_for(domain, factor, linear.low, linear.high)
