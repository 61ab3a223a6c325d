"""How many different values some terms take."""

from collections.abc import Sequence

from csprun.engine import propagators
from csprun.engine.lower.expressions import outcome, variables
from csprun.engine.lower.lowering import Lowering
from csprun.model import constraints as kinds
from csprun.model.constraints import Condition, Terms
from csprun.model.domain import Domain


def post(lowering: Lowering, constraint: kinds.NValues) -> None:
    with lowering.group:
        post_n_values(lowering, *constraint)


def post_n_values(lowering: Lowering, terms: Terms, exempt: Sequence[int], condition: Condition) -> None:
    indexes = lowering.group.indexes(dict.fromkeys(variables(lowering, terms)))
    result = outcome(lowering, Domain.between(0, len(indexes)), condition)
    with lowering.labels.computing(result):
        lowering.group.add(propagators.DistinctValues, indexes, sorted(set(exempt)), lowering.group.index(result))
