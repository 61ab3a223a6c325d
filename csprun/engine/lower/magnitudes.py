"""Keeps a weighted sum within 64 bits wherever the values that it can take fit."""

from collections.abc import Mapping

from csprun.engine import propagators
from csprun.engine.lower.lowering import Lowering
from csprun.model.domain import Domain
from csprun.model.expressions import Variable, call


def reach_of(lowering: Lowering, terms: Mapping[Variable, int]) -> int:
    """No partial sum is further from 0."""
    reach = 0
    for x, factor in terms.items():
        domain = lowering.domains.of(x)
        reach += abs(factor) * max(-domain.min, domain.max, 1)
    return reach


def centred(lowering: Lowering, terms: Mapping[Variable, int]) -> tuple[dict[Variable, int], int]:
    """The same sum as terms around 0, and a constant. Multiplying out k × (x − y) can give terms that only cancel."""
    moved, constant = {}, 0
    lowering.group.indexes(terms)
    for x, factor in terms.items():
        domain = lowering.domains.of(x)
        middle = (domain.min + domain.max) // 2
        constant += factor * middle
        if domain.size > 1 and middle:
            offset = lowering.helper(call("sub", x, middle), Domain.between(domain.min - middle, domain.max - middle))
            with lowering.labels.defining(offset):
                lowering.group.add(propagators.Linear, lowering.group.indexes([x, offset]), [1, -1], middle, middle)
            moved[offset] = factor
        elif domain.size > 1:
            moved[x] = factor
    return moved or {lowering.constant(0): 1}, constant
