"""The code that a heuristic's class can reach, and what the names in it give away."""

import dis
import inspect
import sysconfig
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from types import CodeType, FunctionType, ModuleType
from typing import Any

from csprun.plugins import api

_WEIGHTS = {"weight", "weighted_degree", "add_weight"}
_PEEKING = {"locals", "vars", "eval", "exec", "breakpoint", "set_trace", "_getframe", "currentframe"}
_BY_NAME = {"getattr", "attrgetter", "methodcaller", "__getattribute__", "eval", "exec"}  # these can reach any method
_DOMAINS = {"size", "values", "bounds", "is_future"}


def names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from names_in(constant)


@cache
def _libraries() -> tuple[str, ...]:
    return *(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")), "<frozen"


def is_users(function: FunctionType, user: type) -> bool:
    """Not a library's, unless the heuristic comes from that library."""
    package = str(function.__globals__.get("__name__")).partition(".")[0]
    if package == "csprun":
        return False
    return package == user.__module__.partition(".")[0] or not function.__code__.co_filename.startswith(_libraries())


def members(user: type) -> dict[str, Any]:
    own = [base for base in user.__mro__[-2::-1] if base.__module__ != api.__name__]
    return {f"{base.__name__}.{name}": item for base in own for name, item in vars(base).items()}


def reached(user: type, methods: Iterable[str] | None = None) -> dict[str, object]:
    """By name: the members, or some of them; the globals that their code names; and so on from those."""
    inside, found, seen = members(user), dict[str, Any](), {id(user)}

    def named(names: set[str]) -> list[tuple[str, Any]]:
        return [(full, item) for full, item in inside.items() if full.rpartition(".")[2] in names]

    pending = list(inside.items()) if methods is None else named(set(methods))
    while pending:
        name, item = pending.pop()
        item = (
            item.fget
            if isinstance(item, property)
            else item.__func__
            if isinstance(item, staticmethod | classmethod)
            else item
        )
        found.setdefault(name, item)
        if id(item) in seen:
            continue
        seen.add(id(item))
        if isinstance(item, type) and item.__module__ != "builtins":
            pending += [
                pair for pair in members(item).items() if inspect.isfunction(pair[1]) and is_users(pair[1], user)
            ]
        elif isinstance(item, FunctionType) and is_users(item, user):
            names = set(names_in(item.__code__))
            outer = {key: item.__globals__[key] for key in sorted(names) if key in item.__globals__}
            for key, cell in zip(item.__code__.co_freevars, item.__closure__ or ()):
                with suppress(ValueError):
                    outer[key] = cell.cell_contents
            modules = [(key, vars(module)) for key, module in outer.items() if type(module) is ModuleType]
            pending += [
                (f"{key}.{part}", space[part]) for key, space in modules for part in sorted(names) if part in space
            ]
            pending += [*outer.items(), *named(names)]
    return found


def _names(user: type, methods: Iterable[str] | None) -> set[str]:
    functions = [item for item in reached(user, methods).values() if isinstance(item, FunctionType)]
    return {name for function in functions if is_users(function, user) for name in names_in(function.__code__)}


def reads_weights(user: type, methods: Iterable[str]) -> bool:
    """`__init__` may give a method of the state another name."""
    return not _WEIGHTS.isdisjoint(_names(user, [*methods, "__init__"]))


def holds_built_in_orders(user: type) -> bool:
    return not {"variable_order", "value_order"}.isdisjoint(_names(user, None))


def sees_revisions(user: type) -> bool:
    """Whether it seems to read weights, or domains after a failure. Both depend on the order of revisions."""
    told = {"assigned", "refuted"}.intersection(api.overridden(user))
    return bool((_WEIGHTS | _BY_NAME) & _names(user, None) or (told and _DOMAINS & _names(user, [*told, "__init__"])))


def reads_its_argument(method: object) -> bool:
    """Whether a method of one argument may look at it."""
    if not inspect.ismethod(method) or not isinstance(function := method.__func__, FunctionType):
        return True
    code = function.__code__
    if code.co_argcount < 2 or code.co_varnames[1] in code.co_cellvars or _PEEKING.intersection(code.co_names):
        return True
    used = [each.argval for each in dis.get_instructions(code) if "FAST" in each.opname]
    return any(code.co_varnames[1] in (names if isinstance(names, tuple) else [names]) for names in used)
