"""Rewrites an expression in the engine's few operators, and bounds every intermediate value."""

from collections.abc import Callable, Sequence
from functools import reduce
from itertools import combinations, pairwise
from typing import Any

from csprun.engine.propagators.expression.program import Op, Program
from csprun.errors import Unsupported
from csprun.model.domain import LARGEST_INTEGER, Domain
from csprun.model.expressions import Call, Expression

_TRUTH = (Op.LE, Op.EQ, Op.IN, Op.AND, Op.OR)


def refuse_overflow(magnitude: int) -> None:
    if magnitude > LARGEST_INTEGER:
        raise Unsupported("its arithmetic could overflow 64-bit integers")


class Compiled:
    """`place` gives the position and the domain of each variable or slot of the expression."""

    def __init__(self, expression: Expression, place: Callable[[Any], tuple[int, Domain]], as_condition: bool) -> None:
        self._place = place
        self._rows: list[tuple[int, Sequence[int], int | Domain, int, int]] = []
        self._leaves: dict[Expression, int] = {}
        root = self._node(expression)
        if as_condition and not self._is_truth(root):
            root = self._emit(Op.EQ, root, self._node(1))
        self.low, self.high = self._bounds(root)
        del self._rows[root + 1 :]

    def program(self, arity: int) -> Program:
        return Program(self._rows, arity)

    @property
    def bounds_suffice(self) -> bool:
        """Whether reasoning on bounds already finds nearly all that trying every tuple would."""
        simple = (Op.CONSTANT, Op.VARIABLE)
        return all(
            all(self._rows[child][0] in simple for child in children)
            if op in (Op.EQ, Op.IN)
            else op not in (Op.ABS, Op.MUL, Op.DIV, Op.MOD, Op.POW, Op.IF_ELSE)
            for op, children, *_ in self._rows
        )

    def _bounds(self, node: int) -> tuple[int, int]:
        return self._rows[node][3:]

    def _emit(self, op: int, *children: int, number: int | Domain = 0, bounds: tuple[int, int] | None = None) -> int:
        low, high = bounds or ((0, 1) if op in _TRUTH else _estimate(op, [self._bounds(child) for child in children]))
        refuse_overflow(max(-low, high))
        self._rows.append((op, children, number, low, high))
        return len(self._rows) - 1

    def _not(self, node: int) -> int:
        return self._emit(Op.SUB, self._node(1), node)

    def _is_truth(self, node: int) -> bool:
        low, high = self._bounds(node)
        return low >= 0 and high <= 1

    def _truth(self, node: int) -> int:
        return node if self._is_truth(node) else self._not(self._emit(Op.EQ, node, self._node(0)))

    def _all(self, nodes: list[int]) -> int:
        return nodes[0] if len(nodes) == 1 else self._emit(Op.AND, *nodes)

    def _node(self, expression: Expression) -> int:
        if not isinstance(expression, Call):
            if expression not in self._leaves:
                if isinstance(expression, int):
                    leaf = self._emit(Op.CONSTANT, number=expression, bounds=(expression, expression))
                else:
                    position, domain = self._place(expression)
                    leaf = self._emit(Op.VARIABLE, number=position, bounds=(domain.min, domain.max))
                self._leaves[expression] = leaf
            return self._leaves[expression]
        name, operands = expression
        if name in ("in", "notin"):
            inside = self._membership(self._node(operands[0]), operands[1])
            return inside if name == "in" else self._not(inside)
        return self._apply(name, [self._node(operand) for operand in operands])

    def _membership(self, node: int, members: Domain | Call) -> int:
        if isinstance(members, Domain):
            return self._emit(Op.IN, node, number=members)
        return self._emit(Op.OR, *[self._emit(Op.EQ, node, self._node(member)) for member in members.operands])

    def _apply(self, name: str, nodes: list[int]) -> int:
        emit = self._emit
        match name:
            case "add" | "sub" | "abs" | "div" | "mod" | "pow" | "min" | "max":
                return emit(Op[name.upper()], *nodes)
            case "neg":
                return emit(Op.SUB, self._node(0), *nodes)
            case "sqr":
                return emit(Op.POW, *nodes, self._node(2))
            case "dist":
                return emit(Op.ABS, emit(Op.SUB, *nodes))
            case "mul":
                return reduce(lambda a, b: emit(Op.POW, a, self._node(2)) if a == b else emit(Op.MUL, a, b), nodes)
            case "lt" | "le" | "ge" | "gt":
                rising = nodes if name[0] == "l" else nodes[::-1]
                return self._all([emit(Op.LE, a, b, number=int(name[1] == "t")) for a, b in pairwise(rising)])
            case "eq":
                return self._all([emit(Op.EQ, a, b) for a, b in pairwise(nodes)])
            case "ne":
                return self._all([self._not(emit(Op.EQ, a, b)) for a, b in combinations(nodes, 2)])
            case "if":
                return emit(Op.IF_ELSE, self._truth(nodes[0]), *nodes[1:])
        truths = [self._truth(node) for node in nodes]
        match name:
            case "not":
                return self._not(*truths)
            case "imp":
                return emit(Op.OR, self._not(truths[0]), truths[1])
            case "iff":
                return self._apply("eq", truths)
            case "xor":
                return reduce(lambda a, b: self._not(emit(Op.EQ, a, b)), truths)
        return emit(Op[name.upper()], *truths)


def _estimate(op: int, operands: list[tuple[int, int]]) -> tuple[int, int]:
    lows, highs = zip(*operands)
    (a_low, a_high), (b_low, b_high) = operands[0], operands[-1]
    a_most, b_most = max(-a_low, a_high), max(-b_low, b_high)
    match op:
        case Op.ADD:
            refuse_overflow(sum(max(-low, high) for low, high in operands))
            return sum(lows), sum(highs)
        case Op.SUB:
            return a_low - b_high, a_high - b_low
        case Op.ABS:
            return max(a_low, -a_high, 0), a_most
        case Op.MUL:
            corners = [a * b for a in operands[0] for b in operands[1]]
            return min(corners), max(corners)
        case Op.DIV:
            most = a_most // max(b_low, -b_high, 1)
            return 0 if min(lows) >= 0 else -most, most
        case Op.MOD:
            return max(min(a_low, 0), -b_most), min(max(a_high, 0), b_most)
        case Op.POW:
            most = max(a_most ** min(max(b_high, 0), 64), 1)
            return 0 if a_low >= 0 or (b_low == b_high and b_low % 2 == 0) else -most, most
        case Op.MIN:
            return min(lows), min(highs)
        case Op.MAX:
            return max(lows), max(highs)
    return min(lows[1:]), max(highs[1:])
