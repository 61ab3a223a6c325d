"""Solutions as the XCSP3 competition prints them."""

import json
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from csprun.errors import InputError
from csprun.formats import syntax
from csprun.formats.document import parse_xml
from csprun.formats.xcsp3.names import Names, repeated
from csprun.model.checker import Assignment
from csprun.model.expressions import Variable
from csprun.model.network import Network

COLOURS = re.compile(r"\x1b\[[0-9;]*m")


class Claim(NamedTuple):
    """A solution as some solver states it."""

    values: list[int | None]
    cost: int | None

    def faults(self, network: Network) -> list[str]:
        faults = list(Assignment(self.values).faults(network))
        if not faults and network.objective and self.cost not in (None, self.objective(network)):
            faults.append(f"the stated cost is {self.cost}, but the objective is {self.objective(network)}")
        return faults

    def objective(self, network: Network) -> int | None:
        return Assignment(self.values).objective(network.objective) if network.objective else None


def write_solution(solution: Mapping[str, int | str], cost: int | None, optimal: bool) -> str:
    attributes = f'type="{"optimum" if optimal else "solution"}"' + (f' cost="{cost}"' if cost is not None else "")
    names, values = " ".join(solution), " ".join(map(str, solution.values()))
    return f"<instantiation {attributes}> <list> {names} </list> <values> {values} </values> </instantiation>"


def read_solution(text: str, network: Network) -> Claim:
    """From an <instantiation>, a solver's output (its last), csprun's JSON, or the values alone, in order."""
    text, names = COLOURS.sub("", text).strip(), Names(network)
    if text.startswith("{"):
        return _from_json(text, names)
    lines = re.findall(r"^\s*v\s(.*)$", text, re.MULTILINE)
    text = "\n".join(lines) if lines else text
    begin, end = text.rfind("<instantiation"), text.rfind("</instantiation>")
    if begin < 0 and re.fullmatch(r"[-+0-9\s]+", text):
        return _claim(network.variables, text.split(), None, names)
    if end < 0 or begin < 0:
        raise InputError("it holds no solution: expected an <instantiation>, on `v` lines or by itself")
    root = parse_xml(f"{text[text.rfind('<instantiation', 0, end) : end]}</instantiation>".encode())
    tokens = [item for token in root.findtext("values", "").split() for item in repeated(token)]
    cells = [cell for token in root.findtext("list", "").split() for cell in names.cells(token)]
    if len(cells) != len(tokens):  # an array's undefined cells may have a star, or nothing
        cells = [cell for cell in cells if cell is not None]
    cost = root.get("cost")
    return _claim(cells, tokens, None if cost is None else syntax.integer(cost.strip()), names)


def _from_json(text: str, names: Names) -> Claim:
    try:
        printed = json.loads(text)
    except ValueError as error:
        raise InputError(f"not valid JSON: {error}") from None
    whole = "solution" in printed and "solution" not in names.variables
    solution = printed["solution"] if whole else printed
    if not isinstance(solution, dict):
        raise InputError("it holds no solution")
    cells = [cell for name in solution for cell in names.cells(name)]
    tokens = ["*" if value is None else str(value) for value in solution.values()]
    return _claim(cells, tokens, printed.get("objective") if whole else None, names)


def _claim(cells: list[Variable | None] | list[Variable], tokens: list[str], cost: Any, names: Names) -> Claim:
    if len(cells) != len(tokens):
        raise InputError(f"the solution has {len(tokens)} values for {len(cells)} variables")
    values: list[int | None] = [None] * len(names.network.variables)
    for x, token in zip(cells, tokens):
        if x is not None and token != "*":
            value = names.symbols.get(token, -1) if x.symbolic else syntax.integer(token)
            if values[x.index] not in (None, value):
                raise InputError(f"the solution gives {x.name} two values")
            values[x.index] = value
    return Claim(values, cost)
