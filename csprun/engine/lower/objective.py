"""Posts the objective. The engine minimises one helper, the cost: the objective, or its negation."""

from csprun.engine.lower.expressions import bounds, hull, post_linear, products, variables
from csprun.engine.lower.lowering import Lowering
from csprun.engine.lower.posting.extremum import post_extremum
from csprun.engine.lower.posting.n_values import post_n_values
from csprun.errors import Unsupported
from csprun.model.constraints import Condition
from csprun.model.domain import Domain
from csprun.model.expressions import Call, Term, Variable, call
from csprun.model.linear import comparison
from csprun.model.network import Objective


def post_objective(lowering: Lowering, objective: Objective) -> Variable:
    """Return the cost."""
    try:
        with lowering.group:
            value = _value(lowering, objective)
            signed = value if objective.minimise else call("neg", value)
            possible = bounds(lowering, signed)
            cost = lowering.helper("cost", Domain.between(possible.min, possible.max), bounds_only=True)
            with lowering.labels.defining(cost):
                post_linear(lowering, comparison("eq", signed, cost))
    except Unsupported as error:
        raise Unsupported(f"the objective: {error.cause}") from None
    return cost


def _value(lowering: Lowering, objective: Objective) -> Term:
    terms = products(objective.terms, objective.coefficients)
    if objective.kind in ("sum", "product"):
        return Call("add" if objective.kind == "sum" else "mul", tuple(terms))
    operands = variables(lowering, terms)
    counts_values = objective.kind == "nValues"
    possible = Domain.between(1, len(terms)) if counts_values else hull(lowering, operands)
    value = lowering.helper("objective", possible, bounds_only=True)
    with lowering.labels.defining(value):
        if counts_values:
            post_n_values(lowering, operands, (), Condition("eq", value))
        else:
            post_extremum(lowering, operands, objective.kind == "maximum", Condition("eq", value))
    return value
