"""What XCSP3's lists, matrices and conditions refer to: variables, slices of arrays, symbols, expressions."""

import re
from itertools import product
from typing import Any, TypeVar

from csprun.errors import InputError, Unsupported
from csprun.formats import syntax
from csprun.formats.limits import MOST_VARIABLES
from csprun.model.constraints import Condition
from csprun.model.domain import Domain
from csprun.model.evaluation import COMPARISONS
from csprun.model.expressions import ARITIES, Variable
from csprun.model.network import Network

_SLICE = re.compile(r"([^\[\]]+)((?:\[[^\[\]]*\])+)")
_REPEAT = re.compile(r"([+-]?[0-9]+|\*|[+-]?[0-9]+\.\.[+-]?[0-9]+)x([0-9]+)")
Item = TypeVar("Item")


def repeated(token: str) -> list[str]:
    """`7x3` stands for three sevens."""
    match = _REPEAT.fullmatch(token)
    if match and syntax.integer(match[2]) > MOST_VARIABLES:
        raise InputError(f"{token} is longer than the limit of {MOST_VARIABLES:,} items")
    return [match[1]] * int(match[2]) if match else [token]


def split(text: str, separator: str = " ") -> list[str]:
    """Cut at white space, or at commas, outside parentheses and braces. A space may follow an operator's name."""
    if "(" not in text and "{" not in text:
        return text.split() if separator == " " else [piece.strip() for piece in text.split(",")]
    pieces, start, depth = [], 0, 0
    for mark in re.finditer(r"[(){}]|\s+" if separator == " " else r"[(){},]", text):
        depth += (mark[0] in "({") - (mark[0] in ")}")
        if depth == 0 and mark[0] not in ")}":
            piece = text[start : mark.start()].strip()
            if not (separator == " " and piece in ARITIES and text.startswith("(", mark.end())):
                pieces.append(piece)
                start = mark.end()
    return [piece for piece in [*pieces, text[start:].strip()] if piece or separator != " "]


def members(text: str) -> Domain | None:
    """`2..4`, `{1,4}` or `set(1,4)`; None for anything else."""
    listed = re.fullmatch(r"\{(.*)\}|set\s*\((.*)\)|([+-]?\w+\.\.[+-]?\w+)", text, re.DOTALL)
    return listed and syntax.domain(listed[listed.lastindex or 0].replace(",", " "))


def groups(text: str) -> list[str]:
    """The insides of `(a,b)(c,d)`."""
    found, start, end, depth = [], 0, 0, 0
    for mark in re.finditer(r"[()]", text):
        depth += 1 if mark[0] == "(" else -1
        if mark[0] == "(" and depth == 1:
            start = mark.end()
            if text[end : mark.start()].strip():
                break
        elif depth == 0:
            found.append(text[start : mark.start()])
            end = mark.end()
    if text[end:].strip():
        raise InputError(f"expected tuples such as (a,b)(c,d), not {syntax.quoted(text[end:])}")
    return found


def slice_axes(token: str, shape: tuple[int, ...]) -> list[tuple[range, bool]]:
    """For each dimension of `x[2][][0..3]`: the indexes that it picks, and whether it is written as several."""
    parts = token[token.index("[") + 1 : -1].split("][")
    if len(parts) != len(shape):
        raise InputError(f"{token} has {len(parts)} indexes, but its array has {len(shape)} dimensions")
    axes = []
    for part, size in zip(parts, shape):
        low, dots, high = part.partition("..")
        indexes = range(syntax.integer(low), syntax.integer(high if dots else low) + 1) if part else range(size)
        if not 0 <= indexes.start < indexes.stop <= size:
            raise InputError(f"{token} is outside its array")
        axes.append((indexes, bool(dots) or not part))
    return axes


def slice_positions(token: str, shape: tuple[int, ...]) -> list[int]:
    strides = [1]
    for size in shape[:0:-1]:
        strides.insert(0, strides[0] * size)
    axes = [[i * stride for i in indexes] for (indexes, _), stride in zip(slice_axes(token, shape), strides)]
    return [sum(offsets) for offsets in product(*axes)]


def array_of(token: str) -> str | None:
    match = _SLICE.fullmatch(token)
    return match[1] if match else None


class Arguments(list[Any]):
    """Of one use of a template. Besides terms, there may be sets, ranges and whole conditions."""

    only_terms = True
    gap = ""  # a slice among them that has undefined cells


class Names:
    def __init__(self, network: Network) -> None:
        self.network = network
        self.variables = {x.name: x for x in network.variables}
        self.symbols = {symbol: value for value, symbol in enumerate(network.symbols)}
        self._known: dict[str, object] = {**self.symbols, **self.variables}

    def cells(self, token: str) -> list[Variable | None]:
        """A variable, or a slice of an array with its undefined cells."""
        if token in self.variables:
            return [self.variables[token]]
        array = self.network.arrays.get(array_of(token) or "")
        if array is None:
            raise InputError(f"unknown variable {syntax.quoted(token)}")
        return [array.cells[position] for position in slice_positions(token, array.shape)]

    def leaf(self, token: str) -> Any:
        """An integer, a variable or a symbol; in an expression, also a range."""
        if token not in self._known:
            if token[0] in "+-0123456789":
                if re.fullmatch(r"[+-]?\d+[./]\d+", token):
                    raise Unsupported(f"real numbers, such as {token}, are not supported")
                self._known[token] = syntax.domain(token) if ".." in token else syntax.integer(token)
            elif token in ("true", "false"):
                return int(token == "true")
            else:
                raise InputError(f"unknown variable {syntax.quoted(token)}")
        return self._known[token]

    def term(self, text: str) -> Any:
        return syntax.expression(text, self.leaf)

    def terms(self, text: str) -> Arguments:
        """A range stands for its values, and a slice for the variables that are defined in it."""
        found, known = Arguments(), self._known
        for token in split(text):
            if token in known and ".." not in token:
                found.append(known[token])
            elif ".." in token and "[" not in token and "(" not in token:
                values = syntax.domain(token)
                if values.size > MOST_VARIABLES:
                    raise InputError(f"{token} is longer than the limit of {MOST_VARIABLES:,} items")
                found += values.values()
            else:
                self._extend(found, token)
        return found

    def arguments(self, text: str) -> Arguments:
        """Here a range is one argument, as a set and a condition are."""
        found, known = Arguments(), self._known
        for token in split(text):
            if token in known and ".." not in token:
                found.append(known[token])
            elif token[0] == "(":
                found += [self.condition(group) for group in groups(token)]
                found.only_terms = False
            elif (items := repeated(token)) and (values := members(items[0])) is not None:
                found += [values] * len(items)
                found.only_terms = False
            else:
                self._extend(found, token)
        return found

    def _extend(self, found: Arguments, token: str) -> None:
        if "(" in token:
            found.append(self.term(token))
        elif "[" in token:
            cells = self.cells(token)
            if cells == [None] and "[]" not in token and ".." not in token:
                raise InputError(f"{token} is not defined")
            if None in cells:
                found.gap, cells = token, [cell for cell in cells if cell is not None]
            found += cells
        elif items := repeated(token):
            found += [self.leaf(items[0])] * len(items)

    def integers(self, text: str) -> list[int]:
        values: list[Any] = self.terms(text)
        if not all(isinstance(value, int) for value in values):
            raise InputError(f"expected integers, not {syntax.quoted(text)}")
        return values

    def rows(self, text: str) -> list[list[Any]]:
        """`(a,b)(c,d)`, or a slice of an array in two dimensions."""
        text = text.strip()
        if text.startswith("("):
            rows = [[term for piece in split(group, ",") for term in self._piece(piece)] for group in groups(text)]
        else:
            cells, array = self.cells(text), self.network.arrays.get(array_of(text) or "")
            sides = [len(indexes) for indexes, several in slice_axes(text, array.shape) if several] if array else []
            if len(sides) != 2 or None in cells:
                raise InputError(f"{syntax.quoted(text)} is not a matrix of variables")
            rows = [cells[start : start + sides[1]] for start in range(0, len(cells), sides[1])]
        return rectangular(rows)

    def _piece(self, text: str) -> Arguments:
        if not text or (".." in text and "[" not in text and "(" not in text):
            raise InputError(f"a tuple cannot hold {syntax.quoted(text) if text else 'an empty item'} here")
        return whole(self.terms(text))

    def condition(self, text: str) -> Condition:
        """The inside of `(operator,operand)`."""
        operator, _, operand = (part.strip() for part in text.partition(","))
        if operator in COMPARISONS:
            return Condition(operator, self.term(operand))
        if operator not in ("in", "notin"):
            raise InputError(f"unknown operator in the condition {syntax.quoted(text)}")
        values = Domain.of([syntax.integer(operand)]) if syntax.INTEGER.fullmatch(operand) else members(operand)
        if values is None:
            raise InputError(f"{operator} needs a range or a set of integers, not {syntax.quoted(operand)}")
        return Condition(operator, values)


def whole(terms: Arguments) -> Arguments:
    """For a list in which positions count, so that leaving a cell out would shift the rest."""
    if terms.gap:
        raise InputError(f"{terms.gap} has undefined cells, and the positions in this list matter")
    return terms


def rectangular(rows: list[list[Item]]) -> list[list[Item]]:
    if len(set(map(len, rows))) != 1 or not rows[0]:
        raise InputError("the lists must have the same length, and not be empty")
    return rows
