"""Solutions as a FlatZinc solver prints them."""

import re
from collections.abc import Mapping

from csprun.model.domain import Domain
from csprun.model.network import Network

SEPARATOR, COMPLETE, UNSATISFIABLE, UNKNOWN = "-" * 10, "=" * 10, "=====UNSATISFIABLE=====", "=====UNKNOWN====="
_ASSIGNMENT = re.compile(r"^\s*(\w+)\s*=\s*([^;]*);", re.MULTILINE)
_TRUTHS = {"false": 0, "true": 1}
Value = int | Domain


def write_flatzinc_solution(network: Network, solution: Mapping[str, int | str]) -> str:
    lines = []
    for output in (network.outputs or [])[: network.annotated]:
        cells = [
            ("false", "true")[int(solution[name])] if output.boolean else str(solution[name]) for name in output.names()
        ]
        if output.index_sets is None:
            lines.append(f"{output.name} = {cells[0]};")
        else:
            ranges = "".join(f"{each.start}..{each.stop - 1}, " for each in output.index_sets)
            lines.append(f"{output.name} = array{len(output.index_sets)}d({ranges}[{', '.join(cells)}]);")
    return "\n".join([*lines, SEPARATOR])


def value_of(token: str) -> Value | None:
    """None for what is no integer, Boolean or set of integers."""
    if token in _TRUTHS or re.fullmatch(r"-?\d{1,30}", token):
        return _TRUTHS[token] if token in _TRUTHS else int(token)
    parts = [re.fullmatch(r"\s*(-?\d{1,30})(?:\.\.(-?\d{1,30}))?\s*", part) for part in token.strip("{}").split(",")]
    if token.replace(" ", "") == "{}" or all(parts):
        return Domain((int(part[1]), int(part[2] or part[1])) for part in parts if part)
    return None


def assignments(text: str) -> dict[str, list[Value]]:
    """Of the last solution in the text, each integer or set, or array of them. Floats are passed over."""
    last = text.split(SEPARATOR)[-2] if SEPARATOR in text else text
    found = {}
    for name, value in _ASSIGNMENT.findall(last):
        cells = re.sub(r"[^\s,|\[]+\s*:", "", value.rpartition("[")[2]).replace("|", ",").strip(" \n])")
        values = list(map(value_of, re.findall(r"\{[^}]*\}|[^,\s]+", cells)))
        if None not in values:
            found[name] = [each for each in values if each is not None]
    return found
