"""Posts a sum whose comparison is reified."""

from csprun.engine import propagators
from csprun.engine.lower.lowering import Lowering
from csprun.engine.lower.magnitudes import centred, reach_of
from csprun.engine.lower.programs import refuse_overflow
from csprun.model.domain import LARGEST_INTEGER
from csprun.model.expressions import Variable


def post_reified_linear(
    lowering: Lowering, terms: list[Variable], factors: list[int], constant: int, equal: bool, b: Variable, wanted: bool
) -> None:
    weighted = dict(zip(terms, factors))
    if (reach := reach_of(lowering, weighted)) + 2 > LARGEST_INTEGER:
        weighted, offset = centred(lowering, weighted)
        terms, factors, constant = list(weighted), list(weighted.values()), constant - offset
        refuse_overflow((reach := reach_of(lowering, weighted)) + 2)
    sum_ = lowering.group.indexes(terms), factors, max(min(constant, reach + 1), -reach - 1), equal
    lowering.group.add(propagators.ReifiedLinear, *sum_, lowering.group.index(b), wanted, reach + 2)
