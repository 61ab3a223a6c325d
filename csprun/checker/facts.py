# cython: overflowcheck=True
"""What is known to hold, and how it is shown to have no solution within the current domains."""

from collections.abc import Callable, Sequence
from typing import Any

from cython import bint, cast, ccall, cclass, cfunc, declare, exceptval, final
from cython.cimports.csprun.checker.nodes import Node, State
from cython.cimports.csprun.checker.sets import Int, Set, between

from csprun.checker.logic import Junction

MOST_CASE_WORK = declare(Int, 100_000_000)  # for one split into cases, which is about a second
MOST_SPLITS = declare(Int, 4000)  # within one another
FEW = declare(Int, 8)


@final
@cclass
class Fact:
    """The node takes one of the values: a constraint is 1, and a defined variable equals its expression."""

    def __init__(self, node: Node, values: Set) -> None:
        self.node, self.values, self.leaves = node, values, {}

    @ccall
    @exceptval(-1, check=False)
    def is_possible(self) -> bint:
        node = self.node
        return node.can_take(node.domain.both(self.values) if node.named else self.values)

    @cfunc
    @exceptval(-1, check=False)
    def is_refuted(self) -> bint:
        """The cheapest way first: from the nearest named nodes, then from the variables, and then each by cases."""
        state = self.node.state
        state.look(False)
        state.gave_up = False
        if not self.is_possible():
            return True
        state.look(True)
        return not self.is_possible() or self._is_refuted_by_cases()

    def _is_refuted_by_cases(self) -> bool:
        node = self.node
        disjunction = type(node) is Junction and cast(object, node).decisive and not self.values.has(0)
        if disjunction and all(cast(Fact, Fact(each, self.values)).is_refuted() for each in node.operands):
            return True
        for deep in False, True:
            node.state.look(deep)
            if deep not in self.leaves:
                self.leaves[deep] = [each for each in below(node, deep) if each.named]
            if fails_in_all_cases(node.state, self.is_possible, self.leaves[deep], ()):
                return True
        return False


def below(root: Node, deep: bool) -> list[Node]:
    """The node and its descendants. Unless `deep`, none that is below another named one."""
    found, seen = [root], {root}
    for node in found:
        if deep or node is root or not node.named:
            root.state.spend(32 + len(node.operands))
            fresh = [operand for operand in dict.fromkeys(node.operands) if operand not in seen]
            seen.update(fresh)
            found += fresh
    return found


def fails_in_all_cases(
    state: State, is_possible: Callable[[], bool], named: list[Node], splits: Sequence[tuple[Node, Set]]
) -> bool:
    """Split domains in two, first as `splits` suggests. False if a case stays possible, or if the work is too much."""
    return _fails(state, is_possible, named, splits, state.work + MOST_CASE_WORK, 0)


@cfunc
@exceptval(-1, check=False)
def _fails(state: State, is_possible: Any, named: list, splits: Any, deadline: Int, depth: Int) -> bint:
    if not is_possible():
        return True
    state.spend(16 + len(named) + len(splits))
    if state.work > deadline or depth > MOST_SPLITS:
        state.gave_up = True
        return False
    node: Node
    part: Set
    for node, part in splits:
        if node.domain.meets(part) and node.domain.meets(part.complement()):
            break
    else:
        if (node := _to_split(state, named)) is None:
            return False
        domain = node.domain
        middle = (domain.low >> 1) + (domain.high >> 1) if domain.count == 1 else domain.ends[domain.count // 2 * 2 - 1]
        part = between(domain.low, max(middle, domain.low))
    for side in range(2):
        mark = state.mark()
        state.narrow(node, part.complement() if side else part)
        failed = _fails(state, is_possible, named, splits, deadline, depth + 1)
        state.undo(mark)
        if not failed:
            return False
    return True


@cfunc
def _to_split(state: State, named: list) -> Node:
    """The smallest domain that is not fixed. Among many, the subject's is the one that is sure to matter."""
    subject = state.subject
    best: Node = None
    node: Node
    for node in named:
        if node.named and node.domain.low < node.domain.high:
            if node is subject and (len(named) > FEW or node.domain.size() <= FEW):
                return node
            if best is None or node.domain.size() < best.domain.size():
                best = node
    return best
