"""The C of one plugin while it is being written."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple


class Slow(Exception):
    """Only the interpreter can run this. The argument says why."""


class Site(NamedTuple):
    """A place at which compiled code may give up. It has a reason if it always does."""

    method: str
    file: str
    line: int
    reason: str = ""


class Value(str):
    """A C expression of the type Value, which has no effect and stays the same."""


SELF, NONE, NOTHING = Value("object(m->self)"), Value("NONE"), Value("NOTHING")
# These follow the trend of their operands, which tells whether a score can only fade.
_FOLLOW_TRENDS = ("add", "subtract", "multiply", "divide", "negate", "bound", "immutable")
MOST_LINES = 6000  # of one method, beyond which the C compiler takes too long


class Unit:
    """What the methods of a class share."""

    def __init__(self, user: type, expression: Callable[..., "Value"]) -> None:
        self.expression = expression  # translates one, given its scope
        self.user = user
        self.constants: list[Any] = []
        self.memos: dict[object, int] = {}
        self.sites: list[Site] = []
        self._positions: dict[object, int] = {}

    def constant(self, item: object) -> str:
        """A PyObject *."""
        position = self._positions.setdefault(item if type(item) is str else id(item), len(self.constants))
        self.constants[position:] = self.constants[position:] or [item]
        return f"m->constants[{position}]"

    def memo(self, key: object) -> int:
        return self.memos.setdefault(key, len(self.memos))


class Body:
    """One C function, into which all that the method calls is inlined."""

    def __init__(self, unit: Unit, method: str) -> None:
        self.unit, self.method = unit, method
        self.lines: list[str] = []
        self.variables = self.labels = 0
        self.place = "", 0
        self.attributes: set[str] = set()  # those that it reads
        self.inlined: list[object] = []  # the functions that it is inside
        self.catching = False

    def variable(self, value: str = NOTHING) -> Value:
        self.variables += 1
        self.move(target := Value(f"v{self.variables}"), value)
        return target

    def move(self, target: Value, value: str) -> None:
        self.lines.append(f"{target} = {value};")

    def literal(self, item: object) -> Value:
        if type(item) is bool:
            return Value(f"boolean({item:d})")
        if type(item) is int and abs(item) < 2**63:
            return Value(f"integer({item})")
        if type(item) is float and math.isfinite(item):
            return Value(f"real({item.hex()})")
        return NONE if item is None else Value(f"unboxed({self.unit.constant(item)})")

    def attempt(self, expression: str) -> Value:
        self.variables += 1
        self.lines.append(f"TRY({self.site()}, v{self.variables}, {expression})")
        return Value(f"v{self.variables}")

    def call(self, operation: str, *arguments: Any) -> str:
        """A list of values is passed as its length and an array."""
        words = ["c"]
        for argument in arguments:
            values = argument if isinstance(argument, list) else [argument]
            if self.method == "score" and operation not in _FOLLOW_TRENDS:
                self.lines += [f"uses(c, {value});" for value in values if isinstance(value, Value) and value[0] == "v"]
            words.append(
                f"{len(values)}, ((Value[]){{{', '.join(values or [NONE])}}})" if values is argument else str(argument)
            )
        return f"{operation}({', '.join(words)})"

    def do(self, operation: str, *arguments: object) -> Value:
        return self.attempt(self.call(operation, *arguments))

    def remembered(self, key: object, operation: str, *arguments: object) -> Value:
        """A look-up that is made again only after something may have rebound it."""
        return self.attempt(f"REMEMBERED({self.unit.memo(key)}, {self.call(operation, *arguments)})")

    def site(self, reason: str = "") -> int:
        site = Site(self.method, *self.place, reason)
        if self.unit.sites[-1:] != [site]:
            self.unit.sites.append(site)
        return len(self.unit.sites) - 1

    def give_up(self, reason: str) -> None:
        self.lines.append(f"{{ c->site = {self.site(reason)}, raises(c); goto give_up; }}")

    def label(self) -> str:
        self.labels += 1
        return f"l{self.labels}"

    def put(self, label: str) -> None:
        self.lines.append(f"{label}:;")

    def jump(self, label: str, condition: str = "1") -> None:
        self.lines.append(f"if ({condition}) goto {label};")

    def jump_if(self, value: Value, truth: bool, label: str) -> None:
        self.jump(label, f"{'' if truth else '!'}{self.do('builtin_bool', value)}.i")
