# cython: overflowcheck=True
"""The nodes that compute an integer."""

from __future__ import annotations

from collections.abc import Sequence
from math import gcd

from cython import bint, cast, cclass, cfunc, declare, exceptval, final, void
from cython.cimports.csprun.checker.nodes import Node, State, Test
from cython.cimports.csprun.checker.sets import Int, Set, between

from csprun.checker.sets import LARGEST
from csprun.checker.subset_sums import can_add_up
from csprun.model.evaluation import power

MOST = declare(Int, LARGEST)


@cclass
class Computed(Node):
    """It has no value until `include` gives it one."""

    @cfunc
    def estimate(self) -> void:
        self.low, self.high = MOST, -MOST
        if self.bound_operands():
            self.compute(self.operands[0], self.operands[len(self.operands) - 1])

    @cfunc
    def compute(self, a: Node, b: Node) -> void:
        """Given the first operand and the last."""
        raise NotImplementedError

    @cfunc
    def include(self, value: Int) -> void:
        self.low, self.high = min(self.low, value), max(self.high, value)


@final
@cclass
class Linear(Node):
    """The constant, plus each operand times its factor. `merged` is the same sum with its inner sums multiplied out."""

    factors = declare(list, visibility="readonly")
    constant = declare(Int, visibility="readonly")
    divisor: Int
    merged: Linear
    is_knapsack: bint  # whether it has enough unequal terms for its sums to be worth listing

    def __init__(self, state: State, operands: Sequence[Node], factors: Sequence[int], constant: int) -> None:
        Node.__init__(self, state, operands)
        self.factors, self.constant, self.divisor = list(factors), constant, gcd(*factors) or 1
        if self.factors == [1]:
            self.shifted, self.shift = operands[0], constant
        terms, constant, count = self.multiplied_out()
        self.is_knapsack = len(terms) > 2 and len(set(map(abs, terms.values()))) > 1
        if len(terms) < count or gcd(*terms.values()) > self.divisor:
            self.merged = Linear(state, list(terms), list(terms.values()), constant)

    def multiplied_out(self) -> tuple[dict[Node, int], int, int]:
        """The factor of each distinct term, the constant, and how many terms there were."""
        terms: dict[Node, int] = {}
        constant, count, pending = 0, 0, [(self, 1)]
        while pending:
            node, scale = pending.pop()
            if type(node) is Linear:
                node = cast(Linear, node).merged or node
                self.state.spend(16 * len(node.operands))
                constant += scale * node.constant
                pending += [(operand, scale * factor) for operand, factor in zip(node.operands, node.factors)]
            else:
                terms[node], count = terms.get(node, 0) + scale, count + 1
        return terms, constant, count

    @cfunc
    def estimate(self) -> void:
        low = high = self.constant
        for i in range(len(self.operands)):
            operand, factor = cast(Node, self.operands[i]), cast(Int, self.factors[i])
            if not operand.bound():
                self.low, self.high = 1, 0
                return
            low += factor * (operand.low if factor > 0 else operand.high)
            high += factor * (operand.high if factor > 0 else operand.low)
        self.low, self.high = low, high
        if self.merged is not None:
            self.merged.update()
            self.low, self.high = max(low, self.merged.low), min(high, self.merged.high)

    @cfunc
    @exceptval(-1, check=False)
    def can_take(self, values: Set) -> bint:
        self.update()
        if not values.meets_range(self.low, self.high):
            return False
        values = values.both(between(self.low, self.high))
        if values.low == values.high and (values.low - self.constant) % self.divisor:
            return False
        if not self._has_solution(values) or not (self.merged is None or self.merged.can_take(values)):
            return False
        is_between: bint = not (values.has(self.low) or values.has(self.high))
        return not (self.is_knapsack and self.state.deep and is_between) or self._can_add_up(values)

    @cfunc
    @exceptval(-1, check=False)
    def _can_add_up(self, values: Set) -> bint:
        """With the inner sums that have no name multiplied out."""
        terms, pending = [], [(1, self)]
        node: Linear
        operand: Node
        for scale, node in pending:
            terms.append((scale * node.constant, [(1, 1)]))
            for factor, operand in zip(node.factors, node.operands):
                if type(operand) is Linear and not operand.named:
                    pending.append((scale * factor, operand))
                else:
                    terms.append((scale * factor, operand.values().intervals()))
        self.state.spend(128 * len(terms))
        return can_add_up([*terms, (-1, values.intervals())])

    @cfunc
    @exceptval(-1, check=False)
    def _has_solution(self, values: Set) -> bint:
        """Holes count where the sum is ±x + rest, or is ±x ± y + rest and must have one value."""
        x: Node = None
        y: Node = None
        f: Int = 0
        g: Int = 0
        rest = self.constant
        self.state.spend(len(self.operands))
        for i in range(len(self.operands)):
            operand, factor = cast(Node, self.operands[i]), cast(Int, self.factors[i])
            if not operand.bound():
                return False
            if operand.low == operand.high or not factor:
                rest += factor * operand.low
            elif y is not None or not -1 <= factor <= 1:
                return True
            else:
                x, f, y, g = operand, factor, x, f
        if y is None:
            return x is None or x.may_take(values.mapped(f, -f * rest))
        gap = values.low - rest
        return values.low < values.high or (
            x.may_take(y.values().mapped(-f * g, f * gap)) and y.may_take(x.values().mapped(-f * g, g * gap))
        )


@final
@cclass
class Product(Computed):
    @cfunc
    def compute(self, a: Node, b: Node) -> void:
        for corner in range(4):
            self.include((a.low if corner & 1 else a.high) * (b.low if corner & 2 else b.high))
        if a is b:
            self.low = max(self.low, 0)


@cclass
class Quotient(Computed):
    """Rounded toward 0."""

    def is_safe(self) -> bool:
        divisor: Node = self.operands[1]
        return bool(divisor.declared is not None and not divisor.declared.has(0))

    @cfunc
    def compute(self, a: Node, b: Node) -> void:
        for corner in range(4):
            divisor: Int = b.low if corner == 0 else b.high if corner == 1 else 1 if corner == 2 else -1
            if divisor and b.low <= divisor <= b.high:
                self.include(a.low // divisor)
                self.include(a.high // divisor)


@final
@cclass
class Remainder(Quotient):
    """It has the sign of the dividend."""

    @cfunc
    def compute(self, a: Node, b: Node) -> void:
        if b.low == b.high and b.low and a.low // b.low == a.high // b.low:
            self.low, self.high = a.low % b.low, a.high % b.low
        elif b.low or b.high:
            most = max(-b.low, b.high) - 1
            self.low, self.high = max(min(a.low, 0), -most), min(max(a.high, 0), most)


@final
@cclass
class Power(Computed):
    def is_safe(self) -> bool:
        exponent: Node = self.operands[1]
        return bool(exponent.declared is not None and exponent.declared.low >= 0)

    @cfunc
    def compute(self, a: Node, b: Node) -> void:
        """The extremes lie at the bounds, or next to them for the other parity, or around 0."""
        self.state.spend(256)
        for base in {a.low, a.high, -1, 0, 1}:
            for exponent in {b.low, b.low + 1, b.high - 1, b.high, -1, 0, 1, 2}:
                inside = a.low <= base <= a.high and b.low <= exponent <= b.high
                if inside and (value := power(base, exponent)) is not None:
                    self.include(value)
        if b.low < 0 and (a.low < -1 or a.high > 1):
            self.include(0)


@final
@cclass
class Absolute(Computed):
    @cfunc
    def compute(self, a: Node, b: Node) -> void:
        self.low, self.high = max(a.low, -a.high, 0), max(a.high, -a.low)

    @cfunc
    @exceptval(-1, check=False)
    def can_take(self, values: Set) -> bint:
        operand, values = cast(Node, self.operands[0]), values.both(between(0, MOST))
        return operand.may_take(values) or operand.may_take(values.mapped(-1, 0))


@final
@cclass
class Extreme(Computed):
    largest = declare(bint, visibility="readonly")

    def __init__(self, state: State, operands: Sequence[Node], largest: bint) -> None:
        Node.__init__(self, state, operands)
        self.largest = largest

    @cfunc
    def compute(self, a: Node, b: Node) -> void:
        self.low, self.high = a.low, a.high
        for b in self.operands:
            self.low = max(self.low, b.low) if self.largest else min(self.low, b.low)
            self.high = max(self.high, b.high) if self.largest else min(self.high, b.high)


@final
@cclass
class Element(Computed):
    """The operands are the items, and then the index, which is `start` for the first item."""

    strict = False
    start = declare(Int, visibility="readonly")

    def __init__(self, state: State, operands: Sequence[Node], start: Int) -> None:
        Node.__init__(self, state, operands)
        self.start = start

    def is_safe(self) -> bool:
        return len(self.operands) == 3 and self.start == 0 and isinstance(self.operands[2], Test)

    @cfunc
    def _indexes(self) -> Set:
        items: Int = len(self.operands) - 1
        return cast(Node, self.operands[items]).values().both(between(self.start, self.start + items - 1))

    @cfunc
    def estimate(self) -> void:
        self.low, self.high, indexes = MOST, -MOST, self._indexes()
        for k in range(indexes.count):
            for i in range(indexes.ends[2 * k] - self.start, indexes.ends[2 * k + 1] - self.start + 1):
                item = cast(Node, self.operands[i])
                if item.bound():
                    self.include(item.low)
                    self.include(item.high)

    @cfunc
    @exceptval(-1, check=False)
    def can_take(self, values: Set) -> bint:
        indexes = self._indexes()
        for k in range(indexes.count):
            for i in range(indexes.ends[2 * k] - self.start, indexes.ends[2 * k + 1] - self.start + 1):
                if cast(Node, self.operands[i]).may_take(values):
                    return True
        return False


@final
@cclass
class Which(Node):
    """The position, from 0, of the first test that is true."""

    strict = False

    def is_safe(self) -> bool:
        return False

    @cfunc
    def estimate(self) -> void:
        self.low, self.high = 0, len(self.operands) - 1

    @cfunc
    @exceptval(-1, check=False)
    def can_take(self, values: Set) -> bint:
        for i in range(len(self.operands)):
            if values.has(i) and cast(Test, self.operands[i]).may_be(True):
                return True
        return False


@final
@cclass
class DistinctValues(Node):
    """How many values the operands take, beside the exempt ones."""

    counted: Set

    def __init__(self, state: State, operands: Sequence[Node], exempt: Set) -> None:
        Node.__init__(self, state, list(dict.fromkeys(operands)))
        self.counted = exempt.complement()

    @cfunc
    def estimate(self) -> void:
        if not self.bound_operands():
            self.low, self.high = 1, 0
            return
        operand: Node
        new, taken = self.counted, cast(Int, 0)
        for operand in self.operands:
            if operand.low == operand.high and new.has(operand.low):
                new, taken = new.both(between(operand.low, operand.low).complement()), taken + 1
        self.low = self.high = taken
        old = new.complement()
        for operand in self.operands:
            if operand.values().meets(new):
                self.low, self.high = max(self.low, taken + (not operand.values().meets(old))), self.high + 1
