"""The position of the least or of the greatest of some terms."""

from csprun.engine.lower.expressions import hull, require, variable, variables
from csprun.engine.lower.lowering import Lowering
from csprun.engine.lower.posting.extremum import post_extremum
from csprun.model import constraints as kinds
from csprun.model.constraints import Condition, Terms
from csprun.model.expressions import Call, call


def post(lowering: Lowering, constraint: kinds.ArgExtremum) -> None:
    with lowering.group:
        _post_position(lowering, *constraint)


def _post_position(
    lowering: Lowering, terms: Terms, largest: bool, start: int, rank: str, condition: Condition
) -> None:
    operands = variables(lowering, terms)
    extreme = lowering.helper(call("max" if largest else "min", *operands), hull(lowering, operands))
    with lowering.labels.defining(extreme):
        post_extremum(lowering, operands, largest, Condition("eq", extreme))
    hits = {i: call("eq", x, extreme) for i, x in enumerate(operands, start)}
    if rank == "any":
        operator, operand = condition
        operand = variable(lowering, operand) if isinstance(operand, Call) else operand
        require(lowering, call("or", *(call("and", hit, call(operator, i, operand)) for i, hit in hits.items())))
    else:
        beyond = start - 1 if rank == "last" else start + len(terms)
        post_extremum(lowering, [call("if", hit, i, beyond) for i, hit in hits.items()], rank == "last", condition)
