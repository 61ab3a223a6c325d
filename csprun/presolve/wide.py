"""Where substitution is worth its time even though nobody has asked for it."""

from csprun.model.constraints import Constraint, Intension, ReifiedSum, Sum
from csprun.model.expressions import Variable
from csprun.model.network import Network
from csprun.presolve.sums import as_comparison

MOST_TERMS = 6  # constants included, of an equation that is looked at


def equates_wide_variables(network: Network, most_values: int) -> bool:
    """Whether an equation ties two variables that have more values.

    Their bounds do not show it, so a search would refute x = y beside x ≠ y value by value.
    """
    wide = {x for x in network.variables if x.domain.size > most_values}
    return len(wide) > 1 and any(_equates_two(constraint, wide) for constraint in network.constraints)


def _equates_two(constraint: Constraint, wide: set[Variable]) -> bool:
    if isinstance(constraint, Sum):
        terms, may_equate = constraint.terms, constraint.condition.operator == "eq"
    elif isinstance(constraint, ReifiedSum):
        terms, may_equate = constraint.terms, constraint.operator != "le" and isinstance(constraint.truth, int)
    elif isinstance(constraint, Intension):
        terms, may_equate = constraint.arguments, getattr(constraint.template, "operator", "") == "eq"
    else:
        return False
    if not may_equate or len(terms) > MOST_TERMS or len(wide.intersection(terms)) != 2:
        return False
    equation = as_comparison(constraint)
    return equation is not None and len(equation.coefficients) == 2
