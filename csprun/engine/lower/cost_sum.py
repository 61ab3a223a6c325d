"""The cost as a weighted sum of as many terms as the network's equations show."""

from collections import defaultdict, deque
from dataclasses import replace

from csprun.engine import propagators
from csprun.engine.kernel.matrix import Matrix
from csprun.engine.lower.plan import Plan, WeightedSum
from csprun.engine.lower.provenance import Equation
from csprun.model.domain import Domain

MOST_TERMS = 50_000
WIDEST = 1 << 50  # of the sum's terms, added up
SPARE_PER_TERM, MOST_SPARE = 8, 20_000  # new variables


def substitute(total: WeightedSum, multiple: int, equation: Equation) -> WeightedSum:
    """Add a multiple of what the equation says is 0. The weights change in place."""
    for x, weight in equation.weights.items():
        total.weights[x] = total.weights.get(x, 0) + multiple * weight
        if not total.weights[x]:
            del total.weights[x]
    total.substituted.append((multiple, equation))
    return total._replace(constant=total.constant - multiple * equation.constant)


def _equations(plan: Plan) -> dict[int, list[Equation]]:
    """The linear equations, by the variable that each seems to define: the only one of its sign, or else the widest."""
    found, kinds = defaultdict(list), (propagators.Linear, propagators.LongLinear)
    for c, blueprints in enumerate(plan.filters):
        for k, (kind, arguments) in enumerate(() if isinstance(blueprints, Matrix) else blueprints):
            if kind in kinds and arguments[2] == arguments[3]:
                source = plan.provenance.sources[c][k] if plan.provenance else ""
                equation = Equation(weights := dict(zip(*arguments[:2])), arguments[2], source)
                sides = [[x for x in weights if (weights[x] > 0) == sign] for sign in (True, False)]
                widest = max(weights, key=lambda x: abs(weights[x]) * (plan.domains[x].max - plan.domains[x].min))
                alone = list(weights) if len(weights) == 2 else [side[0] for side in sides if len(side) == 1]
                for x in dict.fromkeys([*alone, widest, *weights.keys() & {plan.cost}]):
                    found[x].append(equation)
    return found


def _terms_of_cost(plan: Plan) -> WeightedSum:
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


def with_cost_sum(plan: Plan) -> Plan:
    """The plan for core-guided search, if the cost is a sum. An engine cannot gain variables, so it has spare ones."""
    total = _terms_of_cost(plan)
    reach = sum([abs(w) * (abs(plan.domains[x].min) + abs(plan.domains[x].max)) for x, w in total.weights.items()])
    if len(total.weights) < 2 or plan.cost in total.weights or reach + abs(total.constant) >= WIDEST:
        return plan
    count = min(SPARE_PER_TERM * len(total.weights) + 200, MOST_SPARE)
    spare = range(len(plan.domains), len(plan.domains) + count)
    domains = (*plan.domains, *[Domain.between(0, reach)] * count)
    return replace(plan, domains=domains, intervals=plan.intervals.union(spare), cost_sum=total, spare=spare)
