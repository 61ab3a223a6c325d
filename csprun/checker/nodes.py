# cython: overflowcheck=True
"""The nodes of an instance's expressions, and the values that each may still take.

Every answer errs on one side: a node may be said to take a value that it cannot, but never the reverse. Once all the
variables below it are fixed, the answer is exact. A node with no value, as after a division by zero, takes none.
"""

from __future__ import annotations

from collections.abc import Sequence

from cython import bint, ccall, cclass, cfunc, declare, exceptval, final, void
from cython.cimports.csprun.checker.sets import Int, Set, between, in_range

from csprun.checker.rejection import Rejected, Unsettled
from csprun.checker.sets import LARGEST

DEEPEST = 8000  # expression, so that the stack of the processor suffices
MOST_WORK = declare(Int, 400_000_000)  # for one claim, which is a few seconds
EVERYTHING = declare(Set, between(-LARGEST, LARGEST))


@final
@cclass
class State:
    """Only a `deep` look goes below a named node. The `subject` is the one that an inference is about.

    It `gave_up` if the latest split into cases was too much work. The `trail` has pairs: a node with its earlier
    domain, or with None where it had no name.
    """

    def __init__(self) -> None:
        self.trail, self.clock, self.gave_up = [], 1, False
        self.begin_claim()

    @ccall
    def begin_claim(self) -> void:
        """A claim is a step, a hint, or a pair of a clique or a resource. Each has the same allowance of work."""
        self.deadline = self.work + MOST_WORK

    @ccall
    def charge(self, work: Int) -> void:
        """`spend`, for code that is not compiled."""
        self.work += work
        if self.work > self.deadline:
            raise Unsettled("it is beyond the checker's limit on work")

    @ccall
    @exceptval(-1, check=False)
    def narrow(self, node: Node, allowed: Set) -> bint:
        """Return whether a value is left."""
        self.trail.append(node)
        self.trail.append(node.domain)
        node.domain, self.clock = node.domain.both(allowed), self.clock + 1
        if node.shifted is not None and node.shifted.named:
            return self.narrow(node.shifted, node.domain.mapped(1, -node.shift))
        return node.domain.count > 0

    @ccall
    @exceptval(-1, check=False)
    def exclude(self, node: Node, values: Set) -> bint:
        return self.narrow(node, values.complement())

    @ccall
    @exceptval(check=False)
    def mark(self) -> Int:
        return len(self.trail)

    @ccall
    def undo(self, mark: Int) -> void:
        node: Node
        while len(self.trail) > mark:
            domain = self.trail.pop()
            node = self.trail.pop()
            if domain is None:
                node.named = False
            else:
                node.domain = domain
        self.clock += 1

    @ccall
    def look(self, deep: bint) -> void:
        self.deep, self.clock = deep, self.clock + 1

    def commit(self) -> None:
        """Nothing that has been done will be undone."""
        self.trail.clear()


@cclass
class Node:
    """A variable or a constant, if it is `declared`. A `named` node can be in a literal, which narrows its `domain`.

    If it is another node plus a constant, those are `shifted` and `shift`, and the literal narrows both nodes.
    """

    strict = True  # whether it has a value only if all its operands do

    def __init__(self, state: State, operands: Sequence[Node], declared: Set | None = None) -> None:
        self.state, self.operands = state, list(operands)
        self.declared, self.named = declared, declared is not None
        self.domain = EVERYTHING if declared is None else declared
        self.total, self.depth = self.named, 0 if self.named else 1
        operand: Node
        for operand in self.operands:
            self.depth = max(self.depth, operand.depth + 1)
        if self.depth > DEEPEST:
            raise Rejected("an expression is nested too deeply")

    @cfunc
    def estimate(self) -> void:
        """Set `low` and `high` from the operands."""
        self.low, self.high = self.domain.low, self.domain.high

    @cfunc
    @exceptval(-1, check=False)
    def can_take(self, values: Set) -> bint:
        """By what its operands may take."""
        self.update()
        return values.meets_range(self.low, self.high)

    @cfunc
    def update(self) -> void:
        if self.clock != self.state.clock:
            self.state.spend(len(self.operands))
            self.estimate()
            in_range(self.low)
            self.low, self.high = max(self.low, self.domain.low), min(self.high, self.domain.high)
            self.clock = self.state.clock

    @cfunc
    @exceptval(-1, check=False)
    def bound_operands(self) -> bint:
        """Return whether each may have a value."""
        operand: Node
        for operand in self.operands:
            if not operand.bound():
                return False
        return True

    @cfunc
    def values(self) -> Set:
        if self.is_leaf():
            return self.domain
        self.update()
        return self.domain.both(between(self.low, self.high))

    def current(self) -> Set:
        """`values`, for code that is not compiled."""
        return self.values()

    def is_safe(self) -> bool:
        """Whether it has a value whenever its operands do."""
        return True

    def is_total(self) -> bool:
        """Whether it is known to have a value in every solution."""
        if not self.total and self.is_safe():
            self.total = all(operand.is_total() for operand in self.operands)
        return self.total

    def has_a_value(self) -> None:
        """Note that it has one in every solution."""
        if not self.total:
            self.total = True
            for operand in self.operands if self.strict else ():
                operand.has_a_value()

    def name(self) -> None:
        """Its value is then known to be in range, but only within the current domains. So `undo` takes the name."""
        if not self.named:
            self.state.narrow(self, self.values())
            self.state.trail += [self, None]
            self.named = True


@cclass
class Test(Node):
    """Its value is 0 or 1."""

    @cfunc
    @exceptval(-1, check=False)
    def can_be(self, truth: bint) -> bint:
        raise NotImplementedError

    @cfunc
    @exceptval(-1, check=False)
    def may_be(self, truth: bint) -> bint:
        self.state.spend(1)
        return (not self.named or self.domain.has(truth)) and (self.is_leaf() or self.can_be(truth))

    @cfunc
    def estimate(self) -> void:
        self.low, self.high = not self.can_be(False), self.can_be(True)

    @cfunc
    @exceptval(-1, check=False)
    def can_take(self, values: Set) -> bint:
        if self.clock == self.state.clock:
            return values.meets_range(self.low, self.high)
        return (values.has(1) and self.can_be(True)) or (values.has(0) and self.can_be(False))

    @cfunc
    @exceptval(-1, check=False)
    def is_fixed(self) -> bint:
        """Whether no operand has two values."""
        operand: Node
        for operand in self.operands:
            if operand.bound() and operand.low < operand.high:
                return False
        return True
