"""What a plugin can read of the search, and do to it: the interface of `self.state`."""

from collections.abc import Mapping, MutableSequence, Sequence
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from csprun.plugins.search import BuiltInNeighbourhood

if TYPE_CHECKING:
    from numpy import ndarray


class Objective(NamedTuple):
    sense: str
    """`minimize` or `maximize`."""
    kind: str
    """`sum`, `product`, `minimum`, `maximum` or `nValues` of the terms. An expression is a sum of one term."""
    variables: tuple[int, ...]
    """All that it depends on."""
    coefficients: Mapping[int, int]
    """Of the terms that are a variable times a constant."""


class Cell(Protocol):
    value: Any


class BuiltInVariables(Protocol):
    def score(self, x: int, /) -> float:
        """Larger is better, so that of dom/wdeg is minus the ratio."""

    def choose_variable(self) -> int | None: ...


class BuiltInValues(Protocol):
    def choose(self, x: int, /) -> int: ...
    def scores(self, x: int, /) -> Mapping[int, float]: ...


class Features(Protocol):
    """Each method gives a NumPy matrix for the current node, whose columns are named by the attribute beside it."""

    of_variables: Sequence[str]
    of_values: Sequence[str]
    of_constraints: Sequence[str]
    edges: object
    """Two rows of integers: a variable, and a constraint on it."""

    def variables(self) -> "ndarray":
        """A row for each variable. The next call writes over it."""

    def values(self, x: int, /) -> "ndarray":
        """A row for each current value of x, in ascending order."""

    def constraints(self) -> "ndarray": ...


class State(Protocol):
    """Variables and constraints are numbered from 0."""

    instance: str
    """The name of its file, without the suffixes."""
    names: Sequence[str]
    """Each variable's name."""
    arrays: Mapping[str, Sequence[int]]
    """Each array's variables, row by row."""
    scopes: Sequence[Sequence[int]]
    """Each constraint's variables."""
    kinds: Sequence[str]
    """Each constraint's element in XCSP3, or `objective`, `inferred`, or the name of a plugin."""
    objective: Objective | None
    best: int | None
    """The objective's value in the best solution so far."""
    solution: Sequence[int] | None
    """Each variable's value in the last solution."""
    seed: int
    depth: int
    nodes: int
    backtracks: int
    failures: int
    restarts: int
    propagations: int
    """How many have begun."""
    cause: int | None
    """In `pruned` and `wiped_out`: the variable that left the queue, and so led to this revision."""
    lbd: int | None
    """The number of decision levels in the latest learnt clause."""

    def variable(self, name: str, /) -> int: ...
    def array(self, x: int, /) -> tuple[str, tuple[int, ...]] | None:
        """The name of its array, and its indexes there."""

    def size(self, x: int, /) -> int: ...
    def values(self, x: int, /) -> Sequence[int]: ...
    def bounds(self, x: int, /) -> tuple[int, int]: ...
    def contains(self, x: int, value: int, /) -> bool: ...
    def is_future(self, x: int, /) -> bool: ...
    def objective_bounds(self) -> tuple[int, int] | None:
        """Those that propagation gives it at this node."""

    def shrunk(self) -> list[tuple[int, int]]:
        """Each variable that has lost values since the latest decision or trial, with the size that it had."""

    def removed(self) -> Sequence[int]:
        """In `pruned`: the values that have just been removed."""

    def changed(self) -> list[int]:
        """In `propagate`: the variables of the scope that may have changed since its last call on this branch."""

    def level(self, x: int, /) -> int:
        """The decision level at which x last changed, which is 0 for the root."""

    def analysed(self) -> list[int]:
        """The variables that the analysis of the latest conflict has met."""

    def search_space(self) -> float:
        """The natural logarithm of the product of the domains' sizes."""

    def features(self) -> Features:
        """Ask for them in `__init__`."""

    def definition(self, c: int, /) -> Any:
        """The file's constraint that c comes from, as a tuple of `csprun.model.constraints`; or None."""

    def constraints(self, x: int, /) -> list[int]: ...
    def neighbours(self, x: int, /) -> Sequence[int]: ...
    def allows(self, c: int, values: Sequence[int], /) -> bool:
        """Whether c allows these values of its scope, whatever the current domains."""

    def compatible(self, x: int, a: int, y: int, b: int, /) -> bool:
        """Whether every binary constraint between x and y allows x = a with y = b."""

    def weight(self, c: int, /) -> float: ...
    def weighted_degree(self, x: int, /) -> float: ...
    def add_weight(self, c: int, amount: float) -> None: ...
    def variable_order(self, name: str, /) -> BuiltInVariables:
        """A built-in order, as `--var` names it. Ask for it in `__init__`, so that it learns from the start."""

    def value_order(self, name: str, /) -> BuiltInValues: ...
    def neighbourhood(self, name: str, /) -> BuiltInNeighbourhood:
        """A built-in one, as `--lns` names it. Where it has nothing to go on, it frees any variables."""

    def trial(self, x: int, value: int, high: int | None = None, /) -> AbstractContextManager[bool]:
        """Propagates x = value, or value ≤ x ≤ high, and tells whether that is consistent. Leaving undoes it."""

    def cell(self, initial: Any, /) -> Cell:
        """Its `value` goes back to what it was when the search backtracks."""

    def cells(self, count: int, initial: Any, /) -> MutableSequence[Any]:
        """As many such values, by index."""

    def remove(self, x: int, value: int, /) -> None:
        """Only in `propagate`, which ends at once if the domain is wiped out."""

    def restrict(self, x: int, low: int, high: int, /) -> None:
        """Likewise, keep only the values from low to high."""
