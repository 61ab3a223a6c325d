"""The values that someone states for a flattened model's output variables."""

import json
import re
from collections.abc import Iterable, Mapping
from typing import Any

from csprun.errors import InputError
from csprun.formats.flatzinc.solutions import SEPARATOR, Value, assignments, value_of
from csprun.model.domain import Domain
from csprun.model.network import Fractional, Network, SetTerm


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
            solution = printed if printed and "solution" not in printed else printed["solution"]
            return _parsed(solution.items(), network), printed.get("objective")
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
        if token is None:
            continue
        if (value := value_of(str(int(token) if isinstance(token, bool) else token))) is not None:
            values[name] = value
        elif not isinstance(shown.get(name), Fractional):
            raise ValueError
    return values


def equalities(network: Network, values: Mapping[str, Value]) -> list[tuple[Any, int]]:
    """Each term of the network that the values fix, with its value."""
    shown = network.shown()
    if unknown := values.keys() - shown.keys():
        raise InputError(f"unknown variable {min(unknown)!r}")
    return [pair for name, value in values.items() for pair in _equalities(name, shown[name], value)]


def _equalities(name: str, term: object, value: Value) -> list[tuple[Any, int]]:
    if isinstance(term, SetTerm) and isinstance(value, Domain):
        strays = (value - Domain.of(term.members)).size
        return [(0, strays), *((has, int(member in value)) for member, has in term.members.items())]
    if isinstance(term, SetTerm) or isinstance(value, Domain):
        raise InputError(f"the value of {name} is not of its type")
    return [] if isinstance(term, Fractional) else [(term, value)]
