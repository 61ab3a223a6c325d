"""An instance, whichever format it came from."""

from collections.abc import Mapping, Sequence
from copy import copy
from itertools import product
from typing import Any, NamedTuple

from csprun.model.constraints import Constraint, Terms
from csprun.model.domain import Domain
from csprun.model.expressions import Term, Variable


class Objective(NamedTuple):
    """`kind` is sum, product, minimum, maximum or nValues, of each term times its coefficient."""

    minimise: bool
    kind: str
    terms: Terms
    coefficients: Terms

    @property
    def sense(self) -> str:
        return "minimize" if self.minimise else "maximize"


class Array(NamedTuple):
    shape: tuple[int, ...]
    cells: Sequence[Variable | None]  # row by row; None where no variable is defined


class SetTerm(NamedTuple):
    """A set variable: each possible member, with the 0/1 variable or constant that says whether it is one."""

    members: Mapping[int, Term]


class Fractional(NamedTuple):
    """A float variable that integers define."""

    numerator: Term
    denominator: int


Shown = Term | SetTerm | Fractional


def _shown(term: Shown, values: Sequence[int]) -> Any:
    """A set or a float is text, such as {1,3} or 1.5."""
    if isinstance(term, SetTerm):
        return f"{{{','.join(str(member) for member, has in term.members.items() if _shown(has, values))}}}"
    if isinstance(term, Fractional):
        return repr(_shown(term.numerator, values) / term.denominator)
    return values[term.index] if isinstance(term, Variable) else term


class Output(NamedTuple):
    """A variable or an array of a MiniZinc model. A constant or another's variable may stand for a cell."""

    name: str
    index_sets: Sequence[range] | None
    terms: Sequence[Shown]
    boolean: bool

    def names(self) -> list[str]:
        return [self.name + "".join(f"[{i}]" for i in place) for place in product(*self.index_sets or ())]


class Phase(NamedTuple):
    """One step of the modeller's strategy, in MiniZinc's words."""

    variables: Sequence[Variable]
    variable_choice: str
    value_choice: str


class Implied(NamedTuple):
    """A constraint that follows from the others. A proof cites it as `source`."""

    constraint: Constraint
    source: str


class Network:
    def __init__(self) -> None:
        self.variables: list[Variable] = []
        self.constraints: list[Constraint] = []
        self.implied: list[Implied] = []  # by presolve
        self.origins: list[tuple[str, int | None]] = []  # each constraint's name in the file, and its line
        self.places: Sequence[int] = ()  # of the constraints in the file, if some are missing or in another order
        self.objective: Objective | None = None
        self.decision: list[Variable] = []  # the variables that the file says to branch on
        self.own: list[Variable] | None = None  # those that tell solutions apart, if others were introduced
        self.strategy: list[Phase] = []
        self.hint: list[tuple[Variable, int]] = []  # values to try first, which may be anything
        self.warm_start: list[tuple[Variable, int]] = []  # the modeller's hint
        self.restarts: str | None = None  # the modeller's restart policy, as --restarts spells it
        self.outputs: list[Output] | None = None  # what a solution shows, if that is not simply each variable
        self.annotated = 0  # how many of the outputs, from the first, the file itself asks for
        # Those that have a bound of csprun's own, for want of one in the file, each with the file's ends.
        self.assumed: dict[Variable, tuple[float, float]] = {}
        self.arrays: dict[str, Array] = {}
        self.symbols: list[str] = []
        self.path = ""
        self.sha256 = ""
        self.load_time = 0.0
        self.flatten_time: float | None = None

    def add_variable(self, name: str, domain: Domain, symbolic: bool = False) -> Variable:
        self.variables.append(Variable(name, len(self.variables), domain, symbolic))
        return self.variables[-1]

    def add(self, constraint: Constraint, name: str = "", line: int | None = None) -> None:
        self.constraints.append(constraint)
        self.origins.append((name or type(constraint).__name__, line))

    def with_hint(self, hint: list[tuple[Variable, int]]) -> "Network":
        hinted = copy(self)
        hinted.hint = hint
        return hinted

    def forget_lines(self) -> None:
        """For a network whose XML the user has never seen."""
        self.origins = [(name, None) for name, _ in self.origins]

    def place(self, c: int) -> int:
        """The number of a constraint in the file."""
        return self.places[c] if self.places else c

    def label(self, c: int) -> str:
        name, line = self.origins[c]
        return f"constraint {self.place(c) + 1} ({name}{f', line {line}' if line else ''})"

    def shown(self) -> dict[str, Shown]:
        return {name: term for output in self.outputs or () for name, term in zip(output.names(), output.terms)}

    def named(self, values: Sequence[int]) -> dict[str, int | str]:
        """A solution, by the names that the file uses."""
        if self.outputs is not None:
            return {name: _shown(term, values) for name, term in self.shown().items()}
        return {x.name: self.symbols[value] if x.symbolic else value for x, value in zip(self.variables, values)}

    def __repr__(self) -> str:
        return f"<Network of {len(self.variables)} variables and {len(self.constraints)} constraints>"
