"""What the names of a function stand for."""

import ast
import builtins
import inspect
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from types import FunctionType, ModuleType
from typing import Any, NamedTuple, Self

from csprun.plugins.compiler.code import SELF, Body, Slow, Value
from csprun.plugins.compiler.sources import Definition, definition_of


class MethodNamed(NamedTuple):
    """A guess: the built-in method of that name, of whichever object."""

    name: str


class Loop(NamedTuple):
    again: str
    out: str
    trials: int  # that were open when it began


def stored_names(nodes: Iterable[ast.AST]) -> list[str]:
    names = (node for top in nodes for node in ast.walk(top) if isinstance(node, ast.Name))
    return [node.id for node in names if not isinstance(node.ctx, ast.Load)]


def unmangled(name: str) -> str:
    if name.startswith("__") and not name.endswith("__"):
        raise Slow(f"the name {name} begins with two underscores")
    return name


def _assignments(definition: Definition) -> dict[str, list[ast.expr]]:
    """For the text of each target, what is assigned to it."""
    found = defaultdict(list)
    for node in ast.walk(definition):
        for target in node.targets if isinstance(node, ast.Assign) else ():
            both = isinstance(target, ast.Tuple) and isinstance(node.value, ast.Tuple)  # type: ignore[attr-defined]
            for name, value in zip(target.elts, node.value.elts) if both else [(target, node.value)]:  # type: ignore[attr-defined]
                found[ast.unparse(name)].append(value)
    return found


class Scope:
    """That of an inlined function or, with a `parent`, of a comprehension or a lambda inside it."""

    def __init__(self, body: Body, function: FunctionType, names: dict[str, Value], parent: Self | None = None) -> None:
        self.body, self.function, self.names, self.parent = body, function, names, parent
        self.result, self.end = Value(), ""
        self.loops: list[Loop] = []
        self.trials = 0  # that are open

    def inner(self, names: Iterable[str]) -> "Scope":
        return Scope(self.body, self.function, {name: self.body.variable() for name in names}, self)

    def local(self, name: str) -> Value | None:
        return self.names.get(unmangled(name)) or (self.parent.local(name) if self.parent else None)

    def _cell(self, name: str) -> Any:
        return dict(zip(self.function.__code__.co_freevars, self.function.__closure__ or ())).get(name)

    def read(self, name: str) -> Value:
        body, constant, function = self.body, self.body.unit.constant, self.function
        if local := self.local(name):
            return local if local is SELF else body.do("bound", local)
        if self._cell(name) is not None:
            return body.do("cell_content", constant(self._cell(name)))
        return body.remembered((id(function.__globals__), name), "global", constant(function), constant(name))

    def write(self, name: str, value: Value) -> None:
        local = self.local(name)
        if not local or local is SELF:
            raise Slow(f"it assigns {name}, which is not a local variable")
        self.body.move(local, value)

    def value(self, node: ast.expr) -> Value:
        """Write the evaluation of an expression. Statements, loops and calls all hold expressions, and the reverse."""
        return self.body.unit.expression(self, node)

    def is_builtin(self, node: ast.expr, function: object) -> bool:
        """If so, it writes the check."""
        if self.guess(node) is not function:
            return False
        self.body.do("is_callee", self.value(node), self.body.unit.constant(function))
        return True

    def is_self(self, node: ast.expr) -> bool:
        return isinstance(node, ast.Name) and self.local(node.id) is SELF

    def guess(self, node: ast.expr, depth: int = 0) -> Any:
        """What an expression probably stands for, or None. The compiled code checks it before relying on it."""
        if depth > 4:
            return None
        if isinstance(node, ast.Name) and self.local(node.id):
            values = _assignments(definition_of(self.function.__code__))[node.id]
            return self.guess(values[0], depth + 1) if len(values) == 1 else None
        if isinstance(node, ast.Name):
            with suppress(ValueError, AttributeError):
                return self._cell(node.id).cell_contents
            return self.function.__globals__.get(node.id, vars(builtins).get(node.id))
        if not isinstance(node, ast.Attribute):
            return None
        if self.is_self(node.value):
            return self._own(node.attr, depth)
        owner = self.guess(node.value, depth + 1)
        return vars(owner).get(node.attr) if isinstance(owner, ModuleType) else MethodNamed(node.attr)

    def _own(self, name: str, depth: int) -> Any:
        """A member of the class, or what `__init__` assigns."""
        user = self.body.unit.user
        if (member := inspect.getattr_static(user, name, None)) is not None:
            return member
        for start in (vars(base).get("__init__") for base in user.__mro__):
            with suppress(Slow):
                if isinstance(start, FunctionType) and (
                    values := _assignments(definition_of(start.__code__))[f"self.{name}"]
                ):
                    return Scope(self.body, start, {"self": SELF}).guess(values[0], depth + 1)
        return None
