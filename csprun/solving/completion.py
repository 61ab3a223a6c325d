"""Checks a solution that gives only a flattened model's output variables."""

from collections.abc import Mapping, Sequence
from copy import copy
from typing import NamedTuple

from csprun.errors import warnings_to
from csprun.formats.flatzinc.solutions import Value
from csprun.formats.flatzinc.stated import equalities
from csprun.model.constraints import Intension
from csprun.model.expressions import Call, Variable, call
from csprun.model.network import Network
from csprun.solving.result import Result
from csprun.solving.run import solve

MOST_WORK = 20_000_000_000


class Completion(NamedTuple):
    """`valid` is None if that could not be settled."""

    valid: bool | None
    remark: str
    objective: int | None = None


def _solved(network: Network, conditions: Sequence[Call], preset: str) -> Result:
    fixed = copy(network)
    fixed.constraints, fixed.origins, fixed.load_time = list(network.constraints), list(network.origins), 0
    for condition in conditions:
        fixed.add(Intension.of(condition), "a stated value")
    with warnings_to(lambda _: None):
        return solve(fixed, preset, cliques=False, work_limit=MOST_WORK)


def complete(network: Network, values: Mapping[str, Value], cost: int | None, modest: bool = False) -> Completion:
    """The engine finds values for the other variables, and the checker then judges them all.

    A `modest` cost may be worse than the solution's, as another flattening can leave it. That there are no such values
    is believed only from the plain search too.
    """
    objective, stated = network.objective, equalities(network, values)
    costs = [(objective.terms[0], cost)] if objective and cost is not None else []
    for term, value in *stated, *costs:
        if isinstance(term, Variable) and value not in term.domain:
            low, high = network.assumed.get(term, (term.domain.min, term.domain.max))
            if term in network.assumed and low <= value <= high and not term.domain.min <= value <= term.domain.max:
                return Completion(None, f"{term.name} = {value} is beyond the bounds that csprun assumed")
        if abs(value) >= 2**62:
            return Completion(False, f"the value {value} is beyond every domain")
    conditions = [call("eq", *pair) for pair in stated]
    result = _solved(network, [*conditions, *(call("eq", *pair) for pair in costs)], "default")
    if result.status == "UNSAT":
        operator = "eq" if not (modest and objective) else "le" if objective.minimise else "ge"
        result = _solved(network, [*conditions, *(call(operator, *pair) for pair in costs)], "plain")
    if result.solution is not None:
        return Completion(True, "", result.objective if cost is None else cost)
    if result.status == "UNSAT":
        return Completion(False, "no solution has these values")
    return Completion(None, result.message or "its other variables could not be found in time")
