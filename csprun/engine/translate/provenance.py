"""Under `--proof`: what each helper means, and what each propagator enforces, in the names of docs/proof-format.md."""

from collections.abc import Mapping, Sequence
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


class Clique(NamedTuple):
    name: str
    members: Sequence[int]
    sources: Sequence[str]  # of the disequalities


class Resource(NamedTuple):
    """No two of the tasks overlap."""

    name: str
    lengths: Mapping[int, int]  # by the variable of each start
    sources: Sequence[Sequence[str]]  # of each pair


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


class Provenance:
    """A source is the name of a constraint, of one of its parts, of a definition, of a clique or of a resource."""

    def __init__(self, places: Sequence[int]) -> None:
        self.places = places  # of the constraints in the file, if they are shuffled
        self.steps: list[Definition | Restriction | Clique | Resource | Rows] = []
        self._cost_row, self._substituted = "", 0
        self.meanings: dict[int, Term | str] = {}
        self.stand_ins: dict[int, Domain] = {}
        self.sources: list[list[str]] = []  # of the parts of each of the engine's constraints
        self.table_sources: list[str] = []  # of the plan's tables

    def constraint(self, c: int, part: int | str | None = None) -> str:
        name = f"c{self.places[c] if self.places else c}"
        return name if part is None else f"{name}.{part}"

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
        self._cost_row, self._substituted = rows.name, len(substituted)
        return rows.name

    def clique(self, members: Sequence[int], sources: Sequence[str]) -> str:
        """Return its name."""
        self.steps.append(clique := Clique(f"a{len(self.steps)}", members, sources))
        return clique.name

    def resource(self, lengths: Mapping[int, int], sources: Sequence[Sequence[str]]) -> str:
        """Return its name."""
        self.steps.append(resource := Resource(f"a{len(self.steps)}", lengths, sources))
        return resource.name
