"""The cost, rewritten over new variables that each stand for the sum of a core."""

from csprun.engine import propagators
from csprun.engine.kernel.state import Engine
from csprun.engine.lower.blueprint import Blueprint
from csprun.engine.lower.cost_sum import WIDEST, substitute
from csprun.engine.lower.plan import Plan, WeightedSum
from csprun.engine.lower.provenance import Equation, Provenance
from csprun.engine.search.runs import Search
from csprun.model.domain import Domain
from csprun.model.expressions import Variable, call

OUTSIZED = 3
MOST_TERMS = 2_000_000  # in all the forms that the sum has had, whose memory is not given back
MOST_SHORT = 10  # terms of a sum that is added up afresh at each call


class Reformulation:
    """The new variables are the plan's spare ones. The plan stays as it is: what is added to it is kept here.

    `domains` has the domain of every variable, `added` each new propagator with its source, and `provenance` the
    steps that a proof needs for those.
    """

    def __init__(self, plan: Plan, total: WeightedSum) -> None:
        self.total = WeightedSum(dict(total.weights), total.constant, list(total.substituted))
        self.signs = dict(total.weights)
        self.domains = list(plan.domains)
        self.added: list[tuple[Blueprint, str]] = []
        self.provenance = Provenance() if plan.provenance else None
        self._cost = plan.cost
        self._spare = list(reversed(plan.spare))
        self._waiting: dict[int, Equation] = {}  # the new variables that the engine has not heard of
        self._terms = 0
        self._row: object = None  # the propagator that bounds the cost by the sum

    @property
    def has_room(self) -> bool:
        return bool(self._spare) and self._terms < MOST_TERMS

    @property
    def has_cores(self) -> bool:
        return bool(self._waiting)

    def is_outsized(self, core: list[int]) -> bool:
        """Whether it dwarfs the cores that wait. Such a core tends to restate the bound, and would bury small ones."""
        sizes = [len(equation.weights) for equation in self._waiting.values()]
        return len(core) * len(sizes) > OUTSIZED * sum(sizes)

    def heaviest_first(self) -> list[int]:
        weights = self.total.weights
        return sorted([x for x in weights if x not in self._waiting], key=lambda x: -abs(weights[x]))

    def relax(self, core: list[int]) -> None:
        """The new variable is how far the core's terms lie from their cheaper bounds in all."""
        y = self._spare.pop()
        weights, domains = self.total.weights, self.domains
        signs = {x: 1 if weights[x] > 0 else -1 for x in core}
        least = sum(min(sign * domains[x].min, sign * domains[x].max) for x, sign in signs.items())
        domains[y] = Domain.between(0, sum(domains[x].max - domains[x].min for x in core))
        if self.provenance:
            terms = [call("mul", sign, Variable("", x, domains[x])) for x, sign in signs.items()]
            self.provenance.define(y, call("add", *terms, -least), domains[y])
        self._waiting[y] = Equation(signs | {y: -1}, least, f"h{y}")
        self.signs[y] = 1
        self.total = substitute(self.total, -min(abs(weights[x]) for x in core), self._waiting[y])

    def extend(self, engine: Engine, search: Search) -> list[int]:
        """At the root, give the engine the new variables' definitions and the new sum. Return those variables."""
        new, self._waiting = self._waiting, {}
        added = [(_linear(each.weights, each.constant, each.constant), each.source) for each in new.values()]
        row = self.provenance.bound_cost(self.total.substituted) if self.provenance else ""
        added.append((_linear(self.total.weights | {self._cost: -1}, -4 * WIDEST, -self.total.constant), row))
        for y in new:
            engine.domains.narrow(y, 0, self.domains[y].max)
        made = [kind(engine.domains, *arguments) for (kind, arguments), _ in added]
        engine.propagation.add(made, self._row)
        self.added += added
        self._row = made[-1]
        self._terms += len(self.total.weights)
        search.loop.propagate_root()
        search.loop.move_origin()
        return list(new)


def _linear(weights: dict[int, int], low: int, high: int) -> Blueprint:
    kind = propagators.LongLinear if len(weights) > MOST_SHORT else propagators.Linear
    return Blueprint(kind, (list(weights), list(weights.values()), low, high))
