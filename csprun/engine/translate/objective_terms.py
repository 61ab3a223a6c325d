"""The cost as a weighted sum of as many terms as the network's equations show."""

from collections import defaultdict, deque
from typing import NamedTuple

from csprun.engine import propagators
from csprun.engine.translate.builder import Plan
from csprun.engine.translate.provenance import Equation

MOST_TERMS = 50_000


class WeightedSum(NamedTuple):
    """cost = constant + the weighted sum of the variables, by those multiples of those equations."""

    weights: dict[int, int]
    constant: int
    substituted: list[tuple[int, Equation]]


def substitute(total: WeightedSum, multiple: int, equation: Equation) -> WeightedSum:
    """Add a multiple of what the equation says is 0. The weights change in place."""
    for x, weight in equation.weights.items():
        total.weights[x] = total.weights.get(x, 0) + multiple * weight
        if not total.weights[x]:
            del total.weights[x]
    total.substituted.append((multiple, equation))
    return total._replace(constant=total.constant - multiple * equation.constant)


def _equations(plan: Plan) -> dict[int, list[Equation]]:
    """By the variable that each seems to define: the only one of its sign, or else the widest."""
    found, kinds = defaultdict(list), (propagators.Linear, propagators.LongLinear)
    for c, parts in enumerate(plan.parts):
        for k, (kind, arguments) in enumerate(parts if isinstance(parts, list) else ()):
            if kind in kinds and arguments[2] == arguments[3]:
                source = plan.provenance.sources[c][k] if plan.provenance else ""
                equation = Equation(weights := dict(zip(*arguments[:2])), arguments[2], source)
                sides = [[x for x in weights if (weights[x] > 0) == sign] for sign in (True, False)]
                widest = max(weights, key=lambda x: abs(weights[x]) * (plan.domains[x].max - plan.domains[x].min))
                alone = list(weights) if len(weights) == 2 else [side[0] for side in sides if len(side) == 1]
                for x in dict.fromkeys([*alone, widest, *weights.keys() & {plan.cost}]):
                    found[x].append(equation)
    return found


def terms_of_cost(plan: Plan) -> WeightedSum:
    """A variable of more than two values gives way to the first equation that defines it."""
    total, defining, pending = WeightedSum({plan.cost: 1}, 0, []), _equations(plan), deque([plan.cost])
    gone: set[int] = set()
    while pending and len(total.weights) < MOST_TERMS:
        x = pending.popleft()
        for equation in defining.pop(x, ()) if x in total.weights and plan.domains[x].size > 2 else ():
            if total.weights[x] % equation.weights[x] == 0 and gone.isdisjoint(equation.weights):
                total = substitute(total, -total.weights[x] // equation.weights[x], equation)
                gone.add(x)
                pending += equation.weights
                break
    return total
