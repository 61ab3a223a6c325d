"""Variables, and the expressions built from them."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, TypeVar, cast

from csprun.model.domain import Domain


class Variable:
    """A symbolic variable's values are positions in its network's `symbols`."""

    __slots__ = ("domain", "index", "name", "symbolic")

    def __init__(self, name: str, index: int, domain: Domain, symbolic: bool = False) -> None:
        self.name, self.index, self.domain, self.symbolic = name, index, domain, symbolic

    def __repr__(self) -> str:
        return self.name


class Slot(NamedTuple):
    """In a template, the place of an argument."""

    position: int


class Call(NamedTuple):
    """An XCSP3 operator. The second operand of `in` and `notin` is a Domain, or a call of `set`."""

    operator: str
    operands: tuple[Any, ...]


Term = int | Variable | Call
Template = int | Slot | Call
Expression = int | Variable | Slot | Domain | Call  # anything that may be an operand
T = TypeVar("T")

MANY = 10**9
# Each operator's least and greatest number of operands.
ARITIES = {
    **dict.fromkeys(["neg", "abs", "sqr", "not"], (1, 1)),
    **dict.fromkeys(["sub", "div", "mod", "pow", "dist", "imp", "in", "notin"], (2, 2)),
    **dict.fromkeys(["add", "mul", "min", "max", "and", "or", "xor"], (1, MANY)),
    **dict.fromkeys(["lt", "le", "ge", "gt", "eq", "ne", "iff"], (2, MANY)),
    "if": (3, 3),
    "set": (0, MANY),
}


def call(operator: str, *operands: object) -> Call:
    return Call(operator, operands)


def map_leaves(expression: Expression, replace: Callable[[Any], Expression | str]) -> Any:
    if isinstance(expression, Call):
        return Call(expression.operator, tuple([map_leaves(operand, replace) for operand in expression.operands]))
    return replace(expression)


def substitute(template: Expression, arguments: Sequence[Expression]) -> Any:
    return map_leaves(template, lambda leaf: arguments[leaf.position] if isinstance(leaf, Slot) else leaf)


def abstract(expression: Expression) -> tuple[Template, tuple[Any, ...]]:
    """A template with a slot for each distinct variable or slot of the expression, and those in order."""
    slots: dict[Variable | Slot, Slot] = {}

    def replace(leaf: Expression) -> Expression:
        return slots.setdefault(leaf, Slot(len(slots))) if isinstance(leaf, Variable | Slot) else leaf

    return map_leaves(expression, replace), tuple(slots)


def variables_in(item: object) -> Iterator[Variable]:
    """The variables of a term, of a constraint, or of a list of them, as often as each occurs."""
    if type(item) is Variable:
        yield item
    elif isinstance(item, list | tuple):
        for part in item:
            yield from variables_in(part)


class Replacing:
    """Copies terms, constraints and lists of them with another term for each variable. What they share stays shared."""

    def __init__(self, replace: Callable[[Variable], Term | None]) -> None:
        self._replace = replace
        self._done: dict[int, tuple[object, object]] = {}  # by identity, so each original is kept alive

    def __call__(self, item: T) -> T:
        return cast(T, self._copy(item))

    def _copy(self, item: object) -> object:
        if type(item) is Variable:
            return self._replace(item)
        if not isinstance(item, list | tuple):
            return item
        if id(item) not in self._done:
            parts = [self._copy(part) for part in item]
            make = getattr(item, "_make", type(item))  # a named tuple has its own way
            self._done[id(item)] = item, make(parts)
        return self._done[id(item)][1]
