"""The least or the greatest of some terms."""

from csprun.engine import propagators
from csprun.engine.lower.expressions import hull, outcome, variables
from csprun.engine.lower.lowering import Lowering
from csprun.model import constraints as kinds
from csprun.model.constraints import Condition, Terms


def post(lowering: Lowering, constraint: kinds.Extremum) -> None:
    with lowering.group:
        post_extremum(lowering, *constraint)


def post_extremum(lowering: Lowering, terms: Terms, largest: bool, condition: Condition) -> None:
    operands = variables(lowering, terms)
    indexes = lowering.group.indexes(operands)
    result = outcome(lowering, hull(lowering, operands), condition)
    with lowering.labels.computing(result):
        lowering.group.add(propagators.Extremum, indexes, lowering.group.index(result), largest)
