"""Checks a solution that gives only a flattened model's output variables."""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from typing import Any, NamedTuple

from csprun.errors import InputError, warnings_to
from csprun.formats.flatzinc.solutions import SEPARATOR, Value, assignments, value_of
from csprun.model.constraints import Intension
from csprun.model.domain import Domain
from csprun.model.expressions import Call, Variable, call
from csprun.model.network import Fractional, Network, SetTerm
from csprun.solving.result import Result
from csprun.solving.run import solve

MOST_WORK = 20_000_000_000


class Completion(NamedTuple):
    """`valid` is None if that could not be settled."""

    valid: bool | None
    remark: str
    objective: int | None = None


def stated_values(text: str, network: Network) -> tuple[dict[str, Value], int | None]:
    """With the cost, if one is stated: from FlatZinc's form, or from csprun's `v` line or JSON."""
    cost: Any
    try:
        if found := re.findall(r"<instantiation([^>]*)>\s*<list>([^<]*)</list>\s*<values>([^<]*)<", text):
            attributes, names, values = found[-1]
            cost = re.search(r'cost="(-?\d+)"', attributes)
            return _parsed(zip(names.split(), values.split(), strict=True), network), cost and int(cost[1])
        if text.lstrip().startswith("{"):
            printed = json.loads(text)
            return _parsed(printed["solution"].items(), network), printed.get("objective")
        given = assignments(text)
        outputs = [output for output in network.outputs or () if output.name in given]
        if not outputs and network.outputs and SEPARATOR not in text:
            raise InputError("it holds no solution: expected lines such as x = 3;")
        pairs = [pair for output in outputs for pair in zip(output.names(), given[output.name], strict=True)]
        cost = next(iter(given.get("_objective", ())), None)
        return dict(pairs), cost if cost is None else int(cost)
    except (ValueError, KeyError, TypeError, AttributeError):
        raise InputError("the solution does not have one value for each variable that it names") from None


def _parsed(pairs: Iterable[tuple[str, object]], network: Network) -> dict[str, Value]:
    """A float follows from the integers, so it is left out."""
    shown, values = network.shown(), {}
    for name, token in pairs:
        if (value := value_of(str(int(token) if isinstance(token, bool) else token))) is not None:
            values[name] = value
        elif not isinstance(shown.get(name), Fractional):
            raise ValueError
    return values


def _equalities(name: str, term: object, value: Value) -> list[tuple[Any, int]]:
    if isinstance(term, SetTerm) and isinstance(value, Domain):
        strays = (value - Domain.of(term.members)).size
        return [(0, strays), *((has, int(member in value)) for member, has in term.members.items())]
    if isinstance(term, SetTerm) or isinstance(value, Domain):
        raise InputError(f"the value of {name} is not of its type")
    return [] if isinstance(term, Fractional) else [(term, value)]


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
    shown, objective = network.shown(), network.objective
    for name in sorted(values.keys() - shown.keys()):
        raise InputError(f"unknown variable {name!r}")
    stated = [pair for name, value in values.items() for pair in _equalities(name, shown[name], value)]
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
