"""Where substitution is worth its time even though nobody has asked for it."""

from csprun.model.constraints import Constraint, Intension, ReifiedSum, Sum
from csprun.model.expressions import Variable
from csprun.model.network import Network
from csprun.presolve.sums import as_comparison


def equates_wide_variables(network: Network, most_values: int) -> bool:
    """Whether an equation ties two variables that have more values.

    Their bounds do not show it, so a search would refute x = y beside x ≠ y value by value.
    """
    wide = {x for x in network.variables if x.domain.size > most_values}
    return len(wide) > 1 and any(_is_on_two(each, wide) and _is_equation(each) for each in network.constraints)


def _is_on_two(constraint: Constraint, wide: set[Variable]) -> bool:
    match constraint:
        case Intension(_, terms) | Sum(terms) | ReifiedSum(terms) if len(terms) <= 4:
            return len(wide.intersection(terms)) == 2
    return False


def _is_equation(constraint: Constraint) -> bool:
    linear = as_comparison(constraint)
    return linear is not None and len(linear.coefficients) == 2 and linear.low == linear.high
