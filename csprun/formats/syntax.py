"""The notations that both XCSP formats use: integers, domains, tuples and functional expressions."""

import re
from array import array
from collections.abc import Callable, Mapping
from typing import Any

from csprun.errors import InputError, Unsupported
from csprun.formats.limits import MOST_DEPTH, MOST_NESTING
from csprun.formats.scanning import scan
from csprun.model.constraints import STAR, Relation
from csprun.model.domain import LARGEST_INTEGER, Domain
from csprun.model.expressions import ARITIES, Call

INTEGER = re.compile(r"[+-]?[0-9]+")
_TOKEN = re.compile(r"[^\s(),]+\s*\(?|[(),]")
_BLANKS = str.maketrans("(,", "  ")
_ASSOCIATIVE = {"add", "mul", "min", "max", "and", "or"}
_OUTSIDE_CORE = {
    *("card", "union", "inter", "diff", "sdiff", "hull", "djoint", "subset", "subseq", "supseq", "supset", "convex"),
    *("fdiv", "fmod", "sqrt", "nroot", "exp", "ln", "log", "sin", "cos", "tan", "asin", "acos", "atan"),
}


def quoted(text: str) -> str:
    text = " ".join(text[:200].split())
    return repr(text if len(text) <= 40 else text[:37] + "...")


def integer(token: str) -> int:
    if not INTEGER.fullmatch(token):
        if token.lstrip("+-") == "infinity":
            raise Unsupported("an infinite bound is not supported")
        raise InputError(f"expected an integer, not {quoted(token)}")
    if len(token) > 100 or abs(int(token)) > LARGEST_INTEGER:
        raise Unsupported(f"the integer {quoted(token)} could overflow 64-bit arithmetic")
    return int(token)


def domain(text: str) -> Domain:
    """Values and ranges, as in `1 3..5`."""
    intervals = []
    for token in text.split():
        low, dots, high = token.partition("..")
        intervals.append((integer(low), integer(high if dots else low)))
        if intervals[-1][0] > intervals[-1][1]:
            raise InputError(f"the range {token} is empty")
    return Domain(intervals)


class _Cells(dict[str, int]):
    """Each token is converted once. Looking it up is faster than `int`, and copes with stars and symbols."""

    def __missing__(self, token: str) -> int:
        self[token] = integer(token)
        return self[token]


def relation(text: str, separator: str, arity: int, allowed: bool, symbols: Mapping[str, int]) -> Relation:
    """Tuples of integers, stars and symbols: `(1,2)(3,4)` if the separator is `)`, and `1 2|3 4` if it is `|`."""
    if (scanned := scan(text.encode(), ord(separator), arity)) is not None:
        return Relation(arity, scanned, allowed, "*" in text)
    text = text.translate(_BLANKS) if separator == ")" else text
    cells, convert = array("q"), _Cells({**symbols, "*": STAR})
    start = 0
    while start < len(text):  # in slices, since the tokens of a large table would take ten times its memory
        end = text.find(separator, start + (1 << 18))
        end = len(text) if end < 0 else end
        tokens = text[start:end].replace(separator, f" {separator} ").split()
        start = end + 1
        if tokens and tokens[-1] != separator:
            tokens.append(separator)
        count = tokens.count(separator)
        if len(tokens) != count * (arity + 1) or tokens[arity :: arity + 1].count(separator) != count:
            wrong = next(row for row in " ".join(tokens).split(separator) if len(row.split()) != arity)
            raise InputError(f"the tuple {quoted(wrong)} does not have {arity} values")
        del tokens[arity :: arity + 1]
        cells.fromlist(list(map(convert.__getitem__, tokens)))
    return Relation(arity, cells, allowed, "*" in text)


def _call(name: str, operands: list[Any], depths: list[int]) -> tuple[object, int]:
    if name not in ARITIES:
        if name in _OUTSIDE_CORE:
            raise Unsupported(f"the operator {name} is not supported")
        raise InputError(f"unknown operator {quoted(name)}")
    if not ARITIES[name][0] <= len(operands) <= ARITIES[name][1]:
        raise InputError(f"{name} cannot take {len(operands)} operand{'s' * (len(operands) != 1)}")
    flat: list[Any] = []
    depth = 0
    for position, (operand, below) in enumerate(zip(operands, depths)):
        inner = operand.operator if isinstance(operand, Call) else None
        if (inner == "set" or isinstance(operand, Domain)) != (name in ("in", "notin") and position == 1):
            raise InputError("a set belongs in the second operand of in or notin, and only there")
        merged = inner == name and name in _ASSOCIATIVE
        flat += operand.operands if merged else [operand]
        depth = max(depth, below + (not merged))
    if depth > MOST_DEPTH:
        raise InputError(f"an expression is nested deeper than the limit of {MOST_DEPTH}")
    if name == "set" and all(isinstance(member, int) for member in flat):
        return Domain.of(flat), 0
    return Call(name, tuple(flat)), depth


def expression(text: str, leaf: Callable[[str], Any]) -> Any:
    """`leaf` gives the meaning of each token that is not an operator."""
    stack: list[tuple[str, list[Any], list[int]]] = [("", [], [])]
    wants_operand = True
    for token in _TOKEN.findall(text):
        if token == "," and not wants_operand and len(stack) > 1:
            wants_operand = True
            continue
        if token == ")" and len(stack) > 1 and not (wants_operand and stack[-1][1]):
            operand, depth = _call(*stack.pop())
        elif token in "()," or not wants_operand:
            raise InputError(f"unexpected {quoted(token)} in the expression {quoted(text)}")
        elif token[-1] == "(":
            stack.append((token[:-1].strip(), [], []))
            if len(stack) > MOST_NESTING:
                raise InputError(f"an expression is nested deeper than the limit of {MOST_NESTING:,} parentheses")
            continue
        else:
            operand, depth = leaf(token.strip()), 0
        stack[-1][1].append(operand)
        stack[-1][2].append(depth)
        wants_operand = False
    if len(stack) > 1 or wants_operand:
        raise InputError(f"the expression {quoted(text)} is incomplete")
    result = stack[0][1][0]
    if isinstance(result, Domain) or (isinstance(result, Call) and result.operator == "set"):
        raise InputError(f"expected an expression, not the set {quoted(text)}")
    return result
