"""The cost, rewritten over new variables that each stand for the sum of a core."""

from typing import Self

from csprun.engine import propagators
from csprun.engine.search.loop import Search
from csprun.engine.state import Engine
from csprun.engine.translate.builder import Part, Plan
from csprun.engine.translate.objective_terms import WeightedSum, substitute, terms_of_cost
from csprun.engine.translate.provenance import Equation
from csprun.model.domain import Domain
from csprun.model.expressions import Variable, call

WIDEST = 1 << 50  # of the sum's terms, added up
SPARE_PER_TERM, MOST_SPARE = 8, 20_000  # new variables
OUTSIZED = 3
MOST_TERMS = 2_000_000  # in all the forms that the sum has had, whose memory is not given back


class Reformulation:
    """The engine's variables are fixed in number, so the new ones are set aside in the plan before it is built."""

    def __init__(self, plan: Plan, total: WeightedSum, reach: int) -> None:
        self.plan, self.total, self.signs = plan, total, dict(total.weights)
        self._spare = list(
            range(first := len(plan.domains), first + min(SPARE_PER_TERM * len(total.weights) + 200, MOST_SPARE))
        )[::-1]
        plan.domains.extend([Domain.between(0, reach)] * len(self._spare))
        plan.intervals.update(self._spare)
        self._waiting: dict[int, Equation] = {}  # the new variables that the engine has not heard of
        self._terms = 0
        self._row: object = None  # the propagator that bounds the cost by the sum

    @classmethod
    def of(cls, plan: Plan) -> Self | None:
        """None unless the cost is a sum."""
        if plan.cost < 0 or len((total := terms_of_cost(plan)).weights) < 2 or plan.cost in total.weights:
            return None
        sizes = [abs(w) * (abs(plan.domains[x].min) + abs(plan.domains[x].max)) for x, w in total.weights.items()]
        return cls(plan, total, sum(sizes)) if sum(sizes) + abs(total.constant) < WIDEST else None

    @property
    def has_room(self) -> bool:
        return bool(self._spare) and self._terms < MOST_TERMS

    @property
    def has_cores(self) -> bool:
        return bool(self._waiting)

    def is_outsized(self, core: list[int]) -> bool:
        """Beside the cores that wait. Such a core tends to restate the objective's bound, and would bury small ones."""
        sizes = [len(equation.weights) for equation in self._waiting.values()]
        return len(core) * len(sizes) > OUTSIZED * sum(sizes)

    def heaviest_first(self) -> list[int]:
        weights = self.total.weights
        return sorted([x for x in weights if x not in self._waiting], key=lambda x: -abs(weights[x]))

    def relax(self, core: list[int]) -> None:
        """The new variable is how far the core's terms lie from their cheaper bounds in all."""
        y, weights, domains = self._spare.pop(), self.total.weights, self.plan.domains
        signs = {x: 1 if weights[x] > 0 else -1 for x in core}
        least = sum(min(sign * domains[x].min, sign * domains[x].max) for x, sign in signs.items())
        domains[y] = Domain.between(0, sum(domains[x].max - domains[x].min for x in core))
        if provenance := self.plan.provenance:
            terms = [call("mul", sign, Variable("", x, domains[x])) for x, sign in signs.items()]
            provenance.define(y, call("add", *terms, -least), domains[y])
        self._waiting[y], self.signs[y] = Equation(signs | {y: -1}, least, f"h{y}"), 1
        self.total = substitute(self.total, -min(abs(weights[x]) for x in core), self._waiting[y])

    def extend(self, engine: Engine, search: Search) -> list[int]:
        """At the root, give the engine the new variables' definitions and the new sum. Return those variables."""
        new, self._waiting, plan, total = self._waiting, {}, self.plan, self.total
        parts = [(_linear(each.weights, each.constant, each.constant), each.source) for each in new.values()]
        row = plan.provenance.bound_cost(total.substituted) if plan.provenance else ""
        parts.append((_linear(total.weights | {plan.cost: -1}, -4 * WIDEST, -total.constant), row))
        for y in new:
            engine.domains.narrow(y, 0, plan.domains[y].max)
        made = [kind(engine.domains, *arguments) for (kind, arguments), _ in parts]
        engine.propagation.add(made, self._row)
        plan.added.extend(parts)
        self._row, self._terms = made[-1], self._terms + len(total.weights)
        search.propagate_root()
        return list(new)


def _linear(weights: dict[int, int], low: int, high: int) -> Part:
    kind = propagators.LongLinear if len(weights) > 10 else propagators.Linear
    return Part(kind, (list(weights), list(weights.values()), low, high))
