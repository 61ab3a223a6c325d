"""The base classes of a user's own heuristics, and the loading of the files that define them."""

import gc
import inspect
import io
import os
import sys
import types
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, ClassVar, Protocol, Self

from csprun.errors import InputError, PluginError
from csprun.text import read_text

ENTRY_POINTS = "csprun.plugins"
_created: set[type] = set()


class State(Protocol):
    """What a heuristic can read of the search. Variables and constraints are numbered from 0."""

    names: Sequence[str]
    """Each variable's name."""
    scopes: Sequence[Sequence[int]]
    """Each constraint's variables."""
    seed: int
    depth: int
    nodes: int
    backtracks: int
    failures: int
    restarts: int

    def size(self, x: int, /) -> int: ...
    def values(self, x: int, /) -> Sequence[int]: ...
    def bounds(self, x: int, /) -> tuple[int, int]: ...
    def is_future(self, x: int, /) -> bool: ...
    def constraints(self, x: int, /) -> list[int]: ...
    def weight(self, c: int, /) -> float: ...
    def weighted_degree(self, x: int, /) -> float: ...
    def add_weight(self, c: int, amount: float) -> None: ...


class Heuristic:
    """Override the events that you need; the others cost nothing. One instance serves one run."""

    name: ClassVar[str]
    """What the options call it. Without one, the class's name in lower case."""
    parameters: ClassVar[Mapping[str, int | float | str]] = {}
    """Constants and their defaults. Each becomes an attribute, which `NAME:key=value` sets."""
    state: State

    @classmethod
    def create(cls, state: State, arguments: Mapping[str, Any]) -> Self:
        _created.add(cls)
        cls._check_signatures()
        heuristic = cls.__new__(cls)
        for name, value in {**arguments, "state": state}.items():
            setattr(heuristic, name, value)  # attributes are slower to read once `vars` has been called
        cls.__init__(heuristic)
        return heuristic

    @classmethod
    def _check_signatures(cls) -> None:
        """A call with the wrong arguments would fail outside the user's code, with no line of it to name."""
        for base in cls.__mro__:
            for name, model in vars(base).items() if base.__module__ == __name__ else ():
                if inspect.isfunction(model) and inspect.isfunction(method := getattr(cls, name)):
                    expected = inspect.signature(model).parameters
                    try:
                        inspect.signature(method).bind(*expected)
                    except TypeError:
                        raise PluginError.about(method, f"must take ({', '.join(expected)})") from None

    def __init__(self) -> None:
        """`state` and the parameters are already set."""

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

    def solved(self) -> None:
        """The domains hold a solution."""

    def restarted(self) -> None:
        """The search is back at the root."""


class VariableOrder(Heuristic):
    def score(self, x: int) -> float:
        """The future variable with the largest score is chosen."""
        raise NotImplementedError


class ValueOrder(Heuristic):
    def choose(self, x: int) -> int:
        """One of `self.state.values(x)`."""
        raise NotImplementedError


class Weighting(Heuristic):
    """Calls `self.state.add_weight` from the events that it overrides."""


def _is_complete(item: object) -> bool:
    if not isinstance(item, type) or item.__module__ == __name__:
        return False
    return (
        (issubclass(item, VariableOrder) and item.score is not VariableOrder.score)
        or (issubclass(item, ValueOrder) and item.choose is not ValueOrder.choose)
        or issubclass(item, Weighting)
    )


def name_of(heuristic: type[Heuristic]) -> str:
    return str(vars(heuristic).get("name", heuristic.__name__.lower()))


def blame(error: BaseException, files: Sequence[str] = ()) -> PluginError | None:
    """The error as a fault at its deepest line of a user's heuristic, if it passed through one."""
    place, frame = None, error.__traceback__
    while frame:
        file = frame.tb_frame.f_code.co_filename
        if file in files or (file != __file__ and isinstance(frame.tb_frame.f_locals.get("self"), Heuristic)):
            place = file, frame.tb_lineno
        frame = frame.tb_next
    return place and PluginError(f"{type(error).__name__}: {error}", *place)


def in_use() -> bool:
    """Whether this process has run a user's heuristic."""
    return bool(_created)


def flush_files() -> None:
    """Save what a heuristic has logged. A run's process ends without closing the files that are left open."""
    for item in gc.get_objects():
        if isinstance(item, io.TextIOWrapper | io.BufferedWriter):
            with suppress(OSError, ValueError):
                item.flush()


def from_file(path: str) -> list[type[Heuristic]]:
    """Each process executes the file for itself, since a forked one does not keep its parent's open files."""
    return _from_source(path, read_text(Path(path)), os.getpid())


@cache
def _from_source(path: str, source: str, _process: int) -> list[type[Heuristic]]:
    module = types.ModuleType(f"csprun_plugin_{len(sys.modules)}")
    module.__file__, sys.modules[module.__name__] = path, module
    try:
        exec(compile(source, path, "exec"), vars(module))
    except SyntaxError as error:
        raise PluginError(f"SyntaxError: {error.msg}", error.filename or path, error.lineno) from None
    except (Exception, SystemExit) as error:
        raise blame(error, [path]) or PluginError(str(error), path) from None
    found = [item for item in vars(module).values() if _is_complete(item)]
    if not found:
        raise InputError("it defines no VariableOrder with `score`, ValueOrder with `choose`, or Weighting", path)
    return found


@cache
def installed() -> list[type[Heuristic]]:
    """From the entry points of installed packages, each a class or a module of them."""
    from importlib.metadata import entry_points

    found: list[type[Heuristic]] = []
    for point in entry_points(group=ENTRY_POINTS):
        try:
            loaded = point.load()
        except Exception as error:
            raise PluginError(f"the entry point {point.value} cannot be loaded: {error!r}") from None
        found += filter(_is_complete, vars(loaded).values() if isinstance(loaded, types.ModuleType) else [loaded])
    return found
