"""The text form of FlatZinc, as calls on a `Reader`. Compiled, since such a file can hold millions of items."""

from typing import Any, NamedTuple

from cython import bint, cclass, cfunc, declare, final, p_const_uchar, uchar, void
from cython.cimports.csprun.engine.kernel.native import Int

from csprun.errors import CsprunError, InputError, Unsupported
from csprun.formats.limits import MOST_DEPTH
from csprun.model.domain import LARGEST_INTEGER, Domain
from csprun.model.expressions import Variable
from csprun.model.network import SetTerm

DEEPEST = declare(Int, MOST_DEPTH)


class Annotation(NamedTuple):
    name: str
    arguments: list[Any]


class Floats(NamedTuple):
    """A set of them."""

    intervals: tuple[tuple[float, float], ...]


class Type(NamedTuple):
    """`kind` is int, bool, float or set. A number with no domain is unbounded. A set is a subset of its domain."""

    kind: str
    variable: bool
    domain: Domain | Floats | None = None
    length: int | None = None


@cfunc
def _is_digit(mark: uchar) -> bint:
    return ord("0") <= mark <= ord("9")


@cfunc
def _is_letter(mark: uchar) -> bint:
    return ord("a") <= mark | 32 <= ord("z") or mark == ord("_")


@final
@cclass
class Parser:
    """Names are looked up as they are read. A Boolean is 0 or 1, a set is a Domain, and an array is a list."""

    text: bytes
    source: p_const_uchar  # it ends in a zero
    at: Int
    line: Int
    reader: Any
    symbols: dict
    words: dict
    ranges: dict
    annotating: bint

    def __init__(self, text: bytes, reader: Any) -> None:
        self.text, self.source, self.at, self.line = text, text, 0, 1
        self.reader, self.symbols, self.words, self.ranges = reader, reader.symbols, {}, {}

    def parse(self) -> None:
        start: Int = 1
        try:
            while self._peek() or self.at < len(self.text):
                start = self.line
                if self._item(start):
                    if self._peek() or self.at < len(self.text):
                        raise self._expected("the end of the file, after the solve item")
                    return
            raise InputError("the file ends with no solve item: is it cut short?", line=self.line)
        except CsprunError as error:
            raise error.at(line=start) from None

    # Tokens

    @cfunc
    def _peek(self) -> uchar:
        """The next mark that is no space and no comment."""
        while True:
            mark = self.source[self.at]
            if mark == ord("%"):
                while self.source[self.at] and self.source[self.at] != 10:
                    self.at += 1
            elif mark == 0 or mark > ord(" "):
                return mark
            else:
                self.line, self.at = self.line + (mark == 10), self.at + 1

    @cfunc
    def _expected(self, what: str) -> object:
        found = self.text[self.at : self.at + 30].decode(errors="replace").partition("\n")[0]
        return InputError(f"expected {what}, not {repr(found) if found else 'the end of the file'}", line=self.line)

    @cfunc
    def _take(self, mark: uchar) -> bint:
        found: bint = self._peek() == mark
        self.at += found
        return found

    @cfunc
    def _take_two(self, mark: uchar) -> bint:
        found: bint = self._peek() == mark and self.source[self.at + 1] == mark
        self.at += 2 * found
        return found

    @cfunc
    def _need(self, mark: uchar) -> void:
        if not self._take(mark):
            raise self._expected(repr(chr(mark)))

    @cfunc
    def _name(self) -> str:
        if not _is_letter(self._peek()):
            raise self._expected("a name")
        start = self.at
        while _is_letter(self.source[self.at]) or _is_digit(self.source[self.at]):
            self.at += 1
        return self.text[start : self.at].decode("ascii")

    @cfunc
    def _word(self, word: str) -> bint:
        if not _is_letter(self._peek()):
            return False
        start = self.at
        if self._name() != word:
            self.at = start
        return self.at != start

    @cfunc
    def _number(self) -> object:
        source, start = self.source, self.at
        self.at += source[start] == ord("-") or source[start] == ord("+")
        first = self.at
        value: Int = 0
        while _is_digit(source[self.at]):
            value, self.at = 10 * value + source[self.at] - ord("0"), self.at + 1
        fraction: bint = source[self.at] == ord(".") and _is_digit(source[self.at + 1])
        if 0 < self.at - first <= 18 and not fraction and not _is_letter(source[self.at]):
            return -value if source[start] == ord("-") else value
        self.at += fraction
        while _is_digit(source[self.at]) or _is_letter(source[self.at]):
            exponent: bint = (
                source[self.at] | 32 == ord("e") and source[self.at + 1] in b"+-" and source[first + 1] != ord("x")
            )
            self.at += 1 + exponent
        return self._unusual(self.text[start : self.at].decode())

    @cfunc
    def _unusual(self, token: str) -> object:
        try:
            number = int(token[:100], 0 if "x" in token or "o" in token else 10)
        except ValueError:
            try:
                return float(token)
            except ValueError:
                raise InputError(f"{token[:30]!r} is not a number", line=self.line) from None
        if abs(number) > LARGEST_INTEGER:
            raise Unsupported(f"the integer {token[:30]} could overflow 64-bit arithmetic", line=self.line)
        return number

    @cfunc
    def _string(self) -> str:
        start = self.at = self.at + 1
        while self.source[self.at] != ord('"'):
            self.at += self.source[self.at] == ord("\\")
            if self.source[self.at] == 0 or self.source[self.at] == 10:
                raise InputError("a string does not end", line=self.line)
            self.at += 1
        self.at += 1
        return self.text[start : self.at - 1].decode(errors="replace")

    # Expressions

    @cfunc
    def _list(self, closing: uchar, depth: Int) -> list:
        if depth > DEEPEST:
            raise InputError(f"it is nested deeper than the limit of {MOST_DEPTH}", line=self.line)
        items = []
        while not self._take(closing):
            items.append(self._expression(depth + 1))
            if not self._take(ord(",")) and self._peek() != closing:
                raise self._expected(f"',' or {chr(closing)!r}")
        return items

    @cfunc
    def _expression(self, depth: Int) -> object:
        mark = self._peek()
        if _is_letter(mark):
            return self._named(self._name(), depth)
        if _is_digit(mark) or mark == ord("-") or mark == ord("+"):
            low = self._number()
            if not self._take_two(ord(".")):
                return low
            self._peek()
            return self._range(low, self._number())
        if self._take(ord("[")):
            return self._list(ord("]"), depth)
        if self._take(ord("{")):
            members = self._list(ord("}"), depth)
            if any([type(member) is not int and type(member) is not float for member in members]):
                raise InputError("a set may hold only numbers", line=self.line)
            if float in map(type, members):
                return Floats(tuple(zip(members, members)))
            return self.words.setdefault(tuple(members), Domain.of(members))
        if mark == ord('"'):
            return self._string()
        raise self._expected("a value")

    @cfunc
    def _range(self, low: Any, high: Any) -> Any:
        if type(low) is float or type(high) is float:
            return Floats(((low, high),))
        if self.annotating:
            return range(low, high + 1)
        if (low, high) not in self.ranges:
            self.ranges[low, high] = Domain.between(low, high)
        return self.ranges[low, high]

    @cfunc
    def _named(self, name: str, depth: Int) -> Any:
        if self.annotating and self._take(ord("(")):
            return Annotation(name, self._list(ord(")"), depth))
        found = self.symbols.get(name)
        if found is None and self.annotating:
            return name
        if found is None:
            raise InputError(f"unknown name {name!r}", line=self.line)
        if not self._take(ord("[")):
            return found
        place = self._list(ord("]"), depth)
        if type(found) is not list or len(place) != 1 or type(place[0]) is not int or not 1 <= place[0] <= len(found):
            raise InputError(f"{name} has no item at that index", line=self.line)
        return found[place[0] - 1]

    @cfunc
    def _annotations(self) -> list:
        """Each as its name and its arguments."""
        found: list = []
        self.annotating = True
        while self._take_two(ord(":")):
            if not _is_letter(self._peek()):
                self._expression(0)
                continue
            name = self._name()
            found.append((name, self._list(ord(")"), 0) if self._take(ord("(")) else []))
        self.annotating = False
        return found

    # Items

    @cfunc
    def _type(self) -> object:
        length = None
        if self._word("array"):
            self._need(ord("["))
            indexes = self._expression(0)
            self._need(ord("]"))
            if type(indexes) is not Domain or (indexes.size and (indexes.min != 1 or not indexes.contiguous)):
                raise InputError("an array's indexes must be 1..n", line=self.line)
            if not self._word("of"):
                raise self._expected("'of'")
            length = indexes.size
        variable = self._word("var")
        if not _is_letter(self._peek()):
            domain = self._expression(0)
            if type(domain) is Floats:
                return Type("float", variable, domain, length)
            if type(domain) is not Domain:
                raise InputError("expected a type or a domain", line=self.line)
            return Type("int", variable, domain, length)
        start, kind = self.at, self._name()
        if kind not in ("int", "bool", "float", "set"):
            self.at = start
            raise self._expected("a declaration, a constraint or the solve item")
        if kind != "set":
            return Type(kind, variable, None, length)
        if not self._word("of"):
            raise self._expected("'of'")
        return Type(kind, variable, None if self._word("int") or self._word("float") else self._expression(0), length)

    @cfunc
    def _item(self, line: Int) -> bint:
        """Return whether it was the last."""
        if self._word("constraint"):
            name = self._name()
            self._need(ord("("))
            arguments = self._list(ord(")"), 0)
            self._annotations()
            self._need(ord(";"))
            self.reader.constrain(self.words.setdefault(name, name), arguments, line)
        elif self._word("solve"):
            annotations, goal = self._annotations(), self._name()
            objective = None if goal == "satisfy" or self._peek() == ord(";") else self._expression(0)
            self._need(ord(";"))
            self.reader.solve(goal, objective, list(map(Annotation._make, annotations)))
            return True
        elif self._word("predicate"):
            while self._peek() and not self._take(ord(";")):
                self.at += 1
        else:
            declared = self._type()
            self._need(ord(":"))
            name, annotations = self._name(), dict(self._annotations())
            value = self._expression(0) if self._take(ord("=")) else None
            self._need(ord(";"))
            self.reader.declare(name, declared, annotations, value)
        return False


@cfunc
def _is(kind: uchar, item: object) -> bint:
    if kind == ord("s"):
        return type(item) is Domain
    if kind == ord("t"):
        return type(item) is Domain or type(item) is SetTerm
    if type(item) is int:
        return kind != ord("b") or 0 <= item <= 1
    return (
        type(item) is Variable
        and kind != ord("i")
        and (kind != ord("b") or (item.domain.min >= 0 and item.domain.max <= 1))
    )


def misfit(arguments: list, kinds: bytes) -> int:
    """The position of the first argument that is not of its kind, or -1.

    The kinds are i for an integer, v for that or a variable, b for such a one that is Boolean, s for a set, and t
    for that or a set variable. A capital is an array of them.
    """
    for k in range(len(arguments)):
        kind: uchar = kinds[k]
        if kind >= ord("a") and not _is(kind, arguments[k]):
            return k
        if kind < ord("a") and not (
            type(arguments[k]) is list and all([_is(kind + 32, item) for item in arguments[k]])
        ):
            return k
    return -1
