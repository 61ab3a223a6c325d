# cython: overflowcheck=True
"""The nodes that compare, and those that join tests."""

from collections.abc import Sequence

from cython import bint, cast, cclass, cfunc, declare, exceptval, final
from cython.cimports.csprun.checker.nodes import Node, State, Test
from cython.cimports.csprun.checker.sets import Set


@final
@cclass
class Member(Test):
    """Every comparison is one: x ≤ y says that x − y is among the values up to 0."""

    inside = declare(Set, visibility="readonly")
    outside = declare(Set, visibility="readonly")

    def __init__(self, state: State, operands: Sequence[Node], inside: Set) -> None:
        Node.__init__(self, state, operands)
        self.inside, self.outside = inside, inside.complement()

    @cfunc
    @exceptval(-1, check=False)
    def can_be(self, truth: bint) -> bint:
        operand: Node = self.operands[0]
        return operand.may_take(self.inside if truth else self.outside)


@final
@cclass
class Not(Test):
    @cfunc
    @exceptval(-1, check=False)
    def can_be(self, truth: bint) -> bint:
        operand: Test = self.operands[0]
        return operand.may_be(not truth)


@final
@cclass
class Junction(Test):
    """One operand with the `decisive` truth settles it. That is true for `or`, and false for `and`."""

    strict = False
    decisive = declare(bint, visibility="readonly")

    def __init__(self, state: State, operands: Sequence[Test], decisive: bint) -> None:
        Node.__init__(self, state, operands)
        self.decisive = decisive

    @cfunc
    @exceptval(-1, check=False)
    def can_be(self, truth: bint) -> bint:
        one_suffices: bint = truth == self.decisive
        operand: Test
        for operand in self.operands:
            if operand.may_be(truth) == one_suffices:
                return one_suffices
        return not one_suffices


@final
@cclass
class Holds(Test):
    """Whether the first operand is true, and 0 where that has no value. The other operands are its variables."""

    strict = False

    def is_total(self) -> bool:
        return True

    @cfunc
    @exceptval(-1, check=False)
    def can_be(self, truth: bint) -> bint:
        test = cast(Test, self.operands[0])
        if truth:
            return test.may_be(True)
        return test.may_be(False) or not test.may_be(True) or not (test.total or (self.state.deep and self.is_fixed()))
