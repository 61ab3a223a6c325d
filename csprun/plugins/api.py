"""The base classes of a user's own heuristics, and what they can read."""

import inspect
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, ClassVar, Self

from csprun.errors import PluginError
from csprun.plugins import setting_up
from csprun.plugins.search import Outcome, Search
from csprun.plugins.state import State

_created: set[type] = set()
# The methods that are compiled, with a letter for each argument: an integer, a Boolean or an object.
HOT_METHODS = {
    **dict.fromkeys(["choose_variable", "should_restart", "root_propagated", "solved", "restarted"], ""),
    **dict.fromkeys(["score", "choose", "split", "cutoff", "backtracked"], "i"),
    **{"variable_fixed": "i", "variable_freed": "i", "explain_failure": "o"},
    **{"deciding": "ii", "wiped_out": "ii", "assigned": "iib", "refuted": "iib", "pruned": "iii"},
    **{"clause_learnt": "o", "propagate": "o", "satisfied": "oo"},
}


class Heuristic:
    """Override the events that you need; the others cost nothing. One instance serves one run."""

    name: ClassVar[str]
    """What the options call it. Without one, the class's name in lower case."""
    parameters: ClassVar[Mapping[str, int | float | str]] = {}
    """Constants and their defaults. Each becomes an attribute, which `NAME:key=value` sets."""
    state: State
    resources: Any
    """What `set_up_worker` has returned."""

    @classmethod
    def create(cls, state: State, arguments: Mapping[str, object]) -> Self:
        _created.add(cls)
        cls._check_signatures()
        heuristic = cls.__new__(cls)
        loaded = {"resources": setting_up.resources(cls)} if setting_up.is_needed(cls) else {}
        for name, value in {**arguments, **loaded, "state": state}.items():
            setattr(heuristic, name, value)  # attributes are slower to read once `vars` has been called
        cls.__init__(heuristic)
        return heuristic

    @classmethod
    def _check_signatures(cls) -> None:
        """A call with the wrong arguments would fail outside the user's code, with no line of it to name."""
        for base in cls.__mro__:
            models = vars(base) if base.__module__ == __name__ else {}
            for name, model in models.items():
                if name == "score_all" and {"score", "choose_variable"} & set(overridden(cls)):
                    continue  # it is then a helper of the plugin's own
                if inspect.isfunction(model) and inspect.isfunction(method := getattr(cls, name)) and method != model:
                    expected = inspect.signature(model).parameters
                    try:
                        inspect.signature(method).bind(*expected)
                    except TypeError:
                        raise PluginError.about(method, f"must take ({', '.join(expected)})") from None

    @classmethod
    def set_up_worker(cls) -> Any:
        """Import libraries and load models here. It runs once before the runs, and none of them is charged for it."""

    def __init__(self) -> None:
        """`state` and the parameters are already set."""

    def root_propagated(self) -> None:
        """The root is consistent, and no decision has been made yet."""

    def deciding(self, x: int, value: int) -> None:
        """x = value is about to be tried."""

    def assigned(self, x: int, value: int, consistent: bool) -> None:
        """x = value has been propagated. After a failure the domains are in no particular state."""

    def refuted(self, x: int, value: int, consistent: bool) -> None:
        """The value has been removed and, under 2-way branching, that has been propagated."""

    def backtracked(self, x: int) -> None:
        """The decision on x has been undone, because its subtree failed."""

    def pruned(self, x: int, c: int, count: int) -> None:
        """Constraint c has removed `count` values of x, but not the last."""

    def wiped_out(self, x: int, c: int) -> None:
        """Constraint c supports none of the values that x still has."""

    def variable_fixed(self, x: int) -> None:
        """x is no longer a future variable, by a decision or by propagation."""

    def variable_freed(self, x: int) -> None:
        """x is a future variable again."""

    def clause_learnt(self, clause: Sequence[tuple[int, Sequence[tuple[int, int]]]]) -> None:
        """A failure has shown that some x of these pairs (x, ranges) must lie in one of its ranges (low, high).

        An x beyond the network's variables is a helper of the engine's.
        """

    def solved(self) -> None:
        """The domains hold a solution."""

    def restarted(self) -> None:
        """The search is back at the root."""

    def extra_columns(self) -> Mapping[str, int | float | str | None]:
        """Cells of your own for the run's row. It is called once, when the run has ended."""
        return {}


class VariableOrder(Heuristic):
    """Give `score`, `choose_variable`, or both; or else `score_all`."""

    fall_back_on: ClassVar[str | None] = None
    """Without `score`: the order that chooses when `choose_variable` returns None."""

    def score(self, x: int) -> float | tuple[float, ...]:
        """The future variable with the largest score is chosen."""
        raise NotImplementedError

    def score_all(self) -> Any:
        """An array with a score for every variable. Only those of the future ones are read."""
        raise NotImplementedError

    def choose_variable(self) -> int | tuple[int, int] | tuple[int, int, int] | None:
        """A future variable x; the decision (x, value); the split (x, low, high), which holds one end of the domain; or
        None, to leave the choice to `score` or to `fall_back_on`.
        """
        raise NotImplementedError


class ValueOrder(Heuristic):
    fall_back_on: ClassVar[str | None] = None
    """The order that chooses when `choose` returns None, and for a wide variable."""

    def choose(self, x: int) -> int | None:
        """One of `self.state.values(x)`."""
        raise NotImplementedError


class Weighting(Heuristic):
    """Calls `self.state.add_weight` from the events that it overrides."""


class Branching(Heuristic):
    def split(self, x: int) -> int | None:
        """A number a, to branch on x ≤ a and x > a; or None, to branch on a value as usual.

        The side that holds the value order's choice goes first.
        """
        raise NotImplementedError


class RestartPolicy(Heuristic):
    """Give `cutoff`, `should_restart`, or both."""

    def cutoff(self, run: int) -> float | None:
        """How many backtracks or failures this run makes at least, counting runs from 0. None means no end."""
        return 1

    def should_restart(self) -> bool:
        """Asked at each backtrack from the cutoff on."""
        return True


class Neighbourhood(Heuristic):
    def free(self, size: int) -> Collection[int]:
        """The variables that the next run may change. The others keep their values in `self.state.solution`.

        `size` is how many would suit: it grows while runs are exhausted, and shrinks while they are cut off.
        """
        raise NotImplementedError

    def orders(self) -> Iterable[tuple[int, int, int]]:
        """Asked after `free`. For each (x, gap, y), the run keeps x + gap ≤ y."""
        return ()

    def ended(self, outcome: Outcome) -> None:
        """The run in the latest neighbourhood is over."""


class Strategy(Heuristic):
    complete: ClassVar[bool] = False
    """Whether it can be left to search alone. If not, `tree` joins it where no other strategy is complete."""

    def is_ready(self) -> bool:
        """Whether it wants a turn now."""
        return True

    def turn(self, search: Search) -> None:
        """Make some runs, and return. It is called again and again, between the turns of other strategies."""
        raise NotImplementedError


ENTAILED = "entailed"


class Propagator(Heuristic):
    """Adds constraints to the network. `satisfied` says what they mean, and `propagate` filters by that meaning."""

    ENTAILED = ENTAILED

    def scopes(self) -> Iterable[Sequence[int]]:
        """The variables of each constraint. Unless you say otherwise, there is one, over all the variables."""
        return [range(len(self.state.names))]

    def satisfied(self, scope: Sequence[int], values: Sequence[int]) -> bool:
        """Whether these values of the scope's variables satisfy the constraint."""
        raise NotImplementedError

    def propagate(self, scope: Sequence[int]) -> bool | str | None:
        """Call `self.state.remove` or `restrict`, or return False to fail. It is called again after any change.

        Return `self.ENTAILED` if all the tuples that are left satisfy it. It then rests until a backtrack.
        """

    def explain_failure(self, scope: Sequence[int]) -> Sequence[int | tuple[int, int | None, int | None]] | None:
        """If the domains that the state now shows hold no solution, a few facts about them that suffice for that.

        A fact is a variable, for its whole domain, or its bounds (x, low, high). None leaves it to csprun.
        """


# For each option: the base class, and the methods of which a subclass needs one.
KINDS: dict[str, tuple[type[Heuristic], tuple[str, ...]]] = {
    "var": (VariableOrder, ("score", "choose_variable", "score_all")),
    "val": (ValueOrder, ("choose",)),
    "weighting": (Weighting, ()),
    "branching": (Branching, ("split",)),
    "restarts": (RestartPolicy, ("cutoff", "should_restart")),
    "lns": (Neighbourhood, ("free",)),
    "strategy": (Strategy, ("turn",)),
    "propagator": (Propagator, ("satisfied",)),
}


def overridden(user: type) -> list[str]:
    """The public methods of csprun's that it replaces."""
    ours = [item for base in user.__mro__[::-1] if base.__module__ == __name__ for item in vars(base).items()]
    methods = [(name, model) for name, model in ours if inspect.isfunction(model) and name[0] != "_"]
    return [name for name, model in methods if getattr(user, name) is not model and callable(getattr(user, name))]


def options_of(item: object) -> list[str]:
    """Those for which it is a whole heuristic."""
    if not isinstance(item, type) or item.__module__ == __name__:
        return []
    kinds = [(option, needed) for option, (base, needed) in KINDS.items() if issubclass(item, base)]
    return [option for option, needed in kinds if not needed or set(needed) & set(overridden(item))]


def needs() -> str:
    return "; ".join(
        base.__name__ + (f" with `{'` or `'.join(needed)}`" if needed else "") for base, needed in KINDS.values()
    )


def name_of(heuristic: type[Heuristic]) -> str:
    return str(vars(heuristic).get("name", heuristic.__name__.lower()))


def in_use() -> bool:
    """Whether this process has run a user's heuristic."""
    return bool(_created)
