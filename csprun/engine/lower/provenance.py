"""Under `--proof`: what each helper means, and what each propagator enforces, in the names of docs/proof-format.md."""

from collections.abc import Sequence
from typing import NamedTuple

from csprun.model.domain import Domain
from csprun.model.expressions import Term


class Definition(NamedTuple):
    helper: int
    meaning: Term | str


class Restriction(NamedTuple):
    """The source keeps x to a domain, before any propagator runs."""

    source: str
    x: int
    domain: Domain


class Equation(NamedTuple):
    """The weighted sum of the variables is the constant. A proof cites the `source` for that."""

    weights: dict[int, int]
    constant: int
    source: str = ""


class Rows(NamedTuple):
    """The row `name` is the row `earlier`, if any, less those multiples of those equations."""

    name: str
    earlier: str
    equations: Sequence[tuple[int, Equation]]


Step = Definition | Restriction | Rows


class Provenance:
    """A source is the name of a constraint, of one of its parts, of a definition, or of a fact of presolve's."""

    def __init__(self) -> None:
        self.steps: list[Step] = []
        self.meanings: dict[int, Term | str] = {}  # of the helpers
        self.stand_ins: dict[int, Domain] = {}
        self.sources: list[list[str]] = []  # of the propagators of each of the plan's constraints
        self.table_sources: list[str] = []  # of the plan's tables
        self.parts: set[str] = set()  # the names of those that may be cited
        self._cost_row = ""
        self._substituted = 0  # the equations that this row has taken in

    def define(self, helper: int, meaning: Term | str, possible: Domain) -> None:
        self.meanings[helper] = meaning
        self.steps += [Definition(helper, meaning), Restriction(f"h{helper}", helper, possible)]

    def stand_in(self, helper: int, domain: Domain) -> None:
        """The latest helper is another name for its variable, but its last value stands for all that it lacks."""
        self.steps.pop()
        self.stand_ins[helper] = domain

    def restrict(self, source: str, x: int, domain: Domain) -> None:
        self.steps.append(Restriction(source, x, domain))

    def bound_cost(self, substituted: Sequence[tuple[int, Equation]]) -> str:
        """Return the name of a row which says that the cost is at least the sum that those equations make of it."""
        self.steps.append(rows := Rows(f"s{len(self.steps)}", self._cost_row, substituted[self._substituted :]))
        self._cost_row = rows.name
        self._substituted = len(substituted)
        return rows.name
