# cython: overflowcheck=True, cdivision=False
"""Linear inequalities over the values of nodes and over tests of single values, in exact integers."""

from collections.abc import Iterable
from math import gcd
from typing import Any

from cython import bint, cclass, cfunc, declare, exceptval, final
from cython.cimports.csprun.checker.nodes import Node, State, Test
from cython.cimports.csprun.checker.sets import Set

# A sum that is at least 0, as the factor of each column. (node, None) is a node's value, (node, v) is 1 if the node
# has the value v, and ONE is the constant.
Form = dict[tuple[Any, Any], int]
ONE = (None, None)


def combined(multiples: Iterable[tuple[int, Form]]) -> Form:
    total: dict = {}
    form: dict
    for multiple, form in multiples:
        for column, factor in form.items():
            total[column] = total.get(column, 0) + multiple * factor
    return {column: factor for column, factor in total.items() if factor}


def rounded(multiples: list[tuple[int, Form]], most: Any, divisor: Any) -> Form:
    """The rows are whole numbers that are not negative, and their multiples add up to at most `most`.

    That stays so if each number is replaced by its image under a function that rises and is superadditive.
    """
    rest = most % divisor
    *images, limit = [
        n // divisor * (divisor - rest) + max(n % divisor - rest, 0) for n in [*(n for n, _ in multiples), most]
    ]
    common = gcd(*images) or 1
    return combined(
        [(limit // common, {ONE: 1}), *((-image // common, form) for image, (_, form) in zip(images, multiples))]
    )


@final
@cclass
class Summand:
    """All the columns of one node. `most` is their greatest sum over the values that were `seen` last."""

    node: Node
    factor: Any
    worths: dict
    seen: Set
    most: Any

    def __init__(self, node: Node) -> None:
        self.node, self.factor, self.worths = node, 0, {}

    @cfunc
    def greatest(self) -> Any:
        values, factor = self.node.values(), self.factor
        if values is not self.seen:
            self.seen, self.most = values, factor * (values.high if factor > 0 else values.low)
            self.node.state.spend(16 * len(self.worths))
            if self.worths and 0 < values.size() <= 1024:
                self.most = max([factor * value + self.worths.get(value, 0) for value in self._candidates(values)])
            elif self.worths:
                self.most += max(0, *self.worths.values())
        return self.most

    @cfunc
    def _candidates(self, values: Set) -> list:
        """The values that have a worth, and the best of the others."""
        found = [value for value in self.worths if values.has(value)]
        step = -1 if self.factor > 0 else 1
        for ends in values.intervals()[::step]:
            value, last = ends[::step]
            while value != last and value in self.worths:
                value += step
            if value not in self.worths:
                return [*found, value]
        return found


@final
@cclass
class Inequality(Test):
    """It is only ever asked whether it can hold."""

    form = declare(dict, visibility="readonly")
    summands: list

    def __init__(self, state: State, form: Form) -> None:
        summands = {node: Summand(node) for node in {node for node, _ in form} if node is not None}
        summand: Summand
        for (node, value), factor in form.items():
            if node is not None:
                summand = summands[node]
                if value is None:
                    summand.factor = factor
                else:
                    summand.worths[value] = factor
        Node.__init__(self, state, list(summands))
        self.form, self.summands = form, list(summands.values())

    @cfunc
    @exceptval(-1, check=False)
    def can_be(self, truth: bint) -> bint:
        return not truth or self.can_hold()

    def can_hold(self) -> bool:
        return bool(self.greatest() >= 0)

    def greatest(self) -> Any:
        summand: Summand  # noqa: F842
        self.state.spend(16 * len(self.summands))
        return sum([summand.greatest() for summand in self.summands], self.form.get(ONE, 0))
