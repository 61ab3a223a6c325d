"""Checks any solver's solution against a network."""

from typing import NamedTuple

from csprun.errors import Unsupported
from csprun.formats.solutions import read_solution
from csprun.model.network import Network

SHOWN = 20


class Checked(NamedTuple):
    """It is true if there is no fault."""

    faults: list[str]
    objective: int | None = None

    def __bool__(self) -> bool:
        return not self.faults

    def __str__(self) -> str:
        if not self.faults:
            return "OK" if self.objective is None else f"OK, objective {self.objective}"
        more = [f"and {len(self.faults) - SHOWN} more"] if len(self.faults) > SHOWN else []
        return "\n  ".join(["INVALID", *self.faults[:SHOWN], *more])


def check(network: Network, text: str) -> Checked:
    if network.outputs is not None:
        return _check_outputs(network, text)
    claim = read_solution(text, network)
    try:
        faults = claim.faults(network)
    except OverflowError as error:
        raise Unsupported(str(error), network.path) from None
    return Checked(list(faults), None if faults or network.objective is None else claim.objective(network))


def _check_outputs(network: Network, text: str) -> Checked:
    from csprun.formats.flatzinc.stated import stated_values
    from csprun.solving.completion import complete

    valid, remark, objective = complete(network, *stated_values(text, network))
    if valid is None:
        raise Unsupported(f"it could not be checked: {remark}")
    return Checked([], objective) if valid else Checked([remark])
