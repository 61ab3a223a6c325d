"""Bounds for the integers that a file leaves unbounded: deduced from its constraints, or else assumed.

A network needs them before any other stage, so the FlatZinc reader applies this rule under every preset.
"""

import math
from collections.abc import Collection

from csprun.errors import Unsupported
from csprun.model import constraints as kinds
from csprun.model.constraints import FALSE, Condition, Constraint
from csprun.model.domain import Domain
from csprun.model.expressions import Variable, variables_in
from csprun.model.network import Network
from csprun.presolve.deduction import FAR, Deduction, as_comparison

UNBOUNDED = Domain.between(-FAR, FAR)  # its ends lie beyond every number that a file can hold
ASSUMED = 2**31 - 1  # the bound of an integer that has none, so that a product of two still fits
REFINEMENTS = 16  # of one variable's bounds, in looking for a proof


def is_unbounded(term: object) -> bool:
    return type(term) is Variable and (term.domain.min == -FAR or term.domain.max == FAR)


def bound(network: Network) -> None:
    ends = {
        x: (-math.inf if x.domain.min == -FAR else x.domain.min, math.inf if x.domain.max == FAR else x.domain.max)
        for x in network.variables
        if is_unbounded(x)
    }
    if emptied := Deduction(network.constraints, ends).narrow(refinements=0):
        network.add(FALSE, f"the bounds of {emptied.name}")
        for x in ends:
            x.domain = Domain.of([0])
        return
    for x, (low, high) in ends.items():
        if low >= FAR or high <= -FAR:
            raise Unsupported(f"the constraints put {x.name} beyond ±2⁶², where 64-bit arithmetic could overflow")
        least = low if low > -math.inf else -ASSUMED if high > -ASSUMED else high - ASSUMED
        most = high if high < math.inf else ASSUMED if low < ASSUMED else low + ASSUMED
        x.domain = Domain.between(int(least), int(most))
        if math.inf in (-low, high):
            network.assumed[x] = low, high


def may_hide_a_solution(network: Network, best: int | None, counted: Collection[Variable] = ()) -> Variable | None:
    """A variable whose assumed bound may hide one that is better than `best`, or that differs in a counted variable.

    A bound hides nothing if no such solution passes it, or if one that does stays a solution when it is moved there.
    """
    constraints = list(network.constraints)
    if network.objective and best is not None:
        condition = Condition("lt" if network.objective.minimise else "gt", best)
        constraints.append(kinds.Sum(network.objective.terms, network.objective.coefficients, condition))
    near = {x for each in constraints if network.assumed.keys() & (scope := set(variables_in(each))) for x in scope}
    deduction = Deduction(constraints, {x: (x.domain.min, x.domain.max) for x in near} | network.assumed)
    if deduction.narrow(REFINEMENTS):
        return None
    for x in network.assumed:
        for side, own, deduced in zip((-1, 1), (x.domain.min, x.domain.max), deduction.ends[x]):
            if side * deduced > side * own and (
                x in counted
                or not all(_is_settled(deduction, constraints[c], x, side, own) for c in deduction.users[x])
            ):
                return x
    return None


def _is_settled(deduction: Deduction, constraint: Constraint, x: Variable, side: int, value: int) -> bool:
    """Whether the constraint compares a sum, with the same outcome for all values of x from this one outward."""
    if not (comparison := as_comparison(constraint)):
        return False
    others = [(term, factor) for term, factor in comparison[0] if term is not x]
    if x in variables_in(others):
        return False
    factor = sum(factor for term, factor in comparison[0] if term is x)
    low, high = deduction.total([*others, (value, factor)])
    return factor == 0 or bool(low > 0 if factor * side > 0 else high < 0)
