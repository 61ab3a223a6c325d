"""The least or the greatest of some terms."""

from csprun.engine import propagators
from csprun.engine.lower.expressions import hull, outcome, require, variables
from csprun.engine.lower.lowering import Lowering
from csprun.model import constraints as kinds
from csprun.model.constraints import Condition, Terms
from csprun.model.expressions import Variable, call

FEW_TERMS = 8


def post(lowering: Lowering, constraint: kinds.Extremum) -> None:
    """Among a few wide variables, a search must be able to choose the one that attains the result."""
    terms, largest, _ = constraint
    with lowering.group:
        result = post_extremum(lowering, *constraint)
        is_wide = all(isinstance(term, Variable) for term in terms) and not lowering.domains.has_bits(result)
        if lowering.style.names_choices and lowering.rewrites and is_wide and 1 < len(terms) <= FEW_TERMS:
            lowering.labels.part("attained")
            require(lowering, call("or", *(call("le" if largest else "ge", result, term) for term in terms)))


def post_extremum(lowering: Lowering, terms: Terms, largest: bool, condition: Condition) -> Variable:
    """Return the result."""
    operands = variables(lowering, terms)
    indexes = lowering.group.indexes(operands)
    result = outcome(lowering, hull(lowering, operands), condition)
    with lowering.labels.computing(result):
        lowering.group.add(propagators.Extremum, indexes, lowering.group.index(result), largest)
    return result
