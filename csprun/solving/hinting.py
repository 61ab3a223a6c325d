"""A user's hint: values to try first, in any form that `csprun check` reads."""

import json
from collections.abc import Mapping
from os import PathLike
from pathlib import Path

from csprun.base.text import ESCAPED, read_text
from csprun.errors import InputError
from csprun.formats.flatzinc.stated import equalities, stated_values
from csprun.formats.solutions import read_solution
from csprun.model.expressions import Variable
from csprun.model.network import Network

Hint = Mapping[str, object] | str | PathLike[str]


def hinted(network: Network, hint: Hint) -> Network:
    """It may leave out any variables, and need be no solution."""
    if isinstance(hint, Mapping):
        return network.with_hint(_values(network, json.dumps({"solution": dict(hint)}, default=int)))
    text = read_text(Path(hint), ESCAPED)
    try:
        return network.with_hint(_values(network, text))
    except InputError as error:
        raise error.at(hint) from None


def _values(network: Network, text: str) -> list[tuple[Variable, int]]:
    if network.outputs is None:
        pairs = zip(network.variables, read_solution(text, network).values)
        return [(x, value) for x, value in pairs if value is not None]
    stated, _ = stated_values(text, network)
    return [(term, value) for term, value in equalities(network, stated) if isinstance(term, Variable)]
