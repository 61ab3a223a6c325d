# cython: overflowcheck=True
"""The constraints that need a rule of their own."""

from array import array
from collections import Counter
from collections.abc import Sequence
from functools import cache
from typing import Any

from cython import bint, cast, cclass, cfunc, declare, double, exceptval, final, pointer, size_t
from cython.cimports.csprun.checker.nodes import Node, State, Test
from cython.cimports.csprun.checker.sets import Int, Set, between

from csprun.model import constraints
from csprun.model.constraints import Automaton, Relation

STAR = declare(Int, constraints.STAR)


@cfunc
def start_of(integers: object) -> pointer[Int]:
    return cast(pointer(Int), cast(size_t, integers.buffer_info()[0]))


@cclass
class Global(Test):
    """Its rule shows when it cannot hold. It is known to hold only when its operands are fixed."""

    @cfunc
    @exceptval(-1, check=False)
    def can_be(self, truth: bint) -> bint:
        self.state.spend(len(self.operands))
        if not self.bound_operands():
            return False
        return self.can_hold() if truth else not self.is_fixed() or not self.can_hold()

    @cfunc
    @exceptval(-1, check=False)
    def can_hold(self) -> bint:
        raise NotImplementedError

    @cfunc
    def box(self) -> list:
        return [cast(Node, operand).values() for operand in self.operands]


@final
@cclass
class Tuples:
    """Of one relation. Those of a table of conflicts are `distinct`, so that they can be counted."""

    array: Any
    cells: pointer[Int]
    count: Int
    distinct: bint
    orders: list

    def __init__(self, relation: Relation) -> None:
        self.distinct = not relation.allowed and not relation.starred
        self.array = (
            array("q", [cell for row in set(relation.rows()) for cell in row]) if self.distinct else relation.cells
        )
        self.cells, self.count = start_of(self.array), len(self.array) // relation.arity
        self.orders = [None] * relation.arity

    @cfunc
    def order(self, column: Int, arity: Int) -> pointer[Int]:
        """Where each tuple starts, by its value in the column. Stars come first."""
        if self.orders[column] is None:
            places = sorted(range(column, len(self.array), arity), key=self.array.__getitem__)
            order = array("q", [place - column for place in places])
            self.orders[column] = order.buffer_info()[0], order
        return cast(pointer(Int), cast(size_t, self.orders[column][0]))


@final
@cclass
class Table(Global):
    """The operands are one of the tuples."""

    tuples: Tuples

    def __init__(self, state: State, operands: Sequence[Node], tuples: Tuples) -> None:
        Node.__init__(self, state, operands)
        self.tuples = tuples

    @cfunc
    @exceptval(-1, check=False)
    def can_be(self, truth: bint) -> bint:
        if truth or not self.tuples.distinct:
            return Global.can_be(self, truth)
        box, volume = self.box(), cast(double, 1)
        for values in box:
            volume *= cast(Set, values).size()
        return volume > self.tuples.count or self._matches(box, self.tuples.count) < volume

    @cfunc
    @exceptval(-1, check=False)
    def can_hold(self) -> bint:
        return self._matches(self.box(), 1) > 0

    @cfunc
    @exceptval(-1, check=False)
    def _matches(self, box: list, enough: Int) -> Int:
        """How many tuples lie in the box. Only those that its smallest side allows are read."""
        arity, cells, count = len(box), self.tuples.cells, self.tuples.count
        column: Int = 0
        found: Int = 0
        for i in range(1, arity):
            if cast(Set, box[i]).size() < cast(Set, box[column]).size():
                column = i
        side, order = cast(Set, box[column]), self.tuples.order(column, arity)
        t: Int = 0
        for k in range(-1, side.count):
            low: Int = STAR if k < 0 else side.ends[2 * k]
            high: Int = STAR if k < 0 else side.ends[2 * k + 1]
            end: Int = t if k < 0 else count
            while t < end:
                middle = (t + end) // 2
                t, end = (middle + 1, end) if cells[order[middle] + column] < low else (t, middle)
            while t < count and cells[order[t] + column] <= high and found < enough:
                found, t = found + lies_in(cells + order[t], box), t + 1
                self.state.spend(1)
        return found


@cfunc
@exceptval(check=False)
def lies_in(row: pointer[Int], box: list) -> bint:
    for i in range(len(box)):
        if row[i] != STAR and not cast(Set, box[i]).has(row[i]):
            return False
    return True


@final
@cclass
class AllDifferent(Global):
    """It holds only if the operands that cannot be exempt can be matched to values. The last matching goes first."""

    exempt = declare(Set, visibility="readonly")
    match: list
    repeated: list

    def __init__(self, state: State, operands: Sequence[Node], exempt: Set) -> None:
        Node.__init__(self, state, operands)
        self.exempt, self.match = exempt, [STAR] * len(operands)
        self.repeated = [operand for operand, count in Counter(operands).items() if count > 1]

    @cfunc
    @exceptval(-1, check=False)
    def can_hold(self) -> bint:
        for operand in self.repeated:
            if not cast(Node, operand).values().meets(self.exempt):
                return False
        subject = self.state.subject
        if subject is not None and self._is_taken_twice(subject.domain.low):
            return False
        owners: dict = {}
        box, needy = self.box(), []
        for i in range(len(box)):
            values = cast(Set, box[i])
            if values.size() < len(box) and not values.meets(self.exempt):
                kept: bint = values.has(self.match[i]) and owners.setdefault(self.match[i], i) == i
                needy += [] if kept else [i]
        return all([self._augment(i, box, owners) for i in needy])

    @cfunc
    @exceptval(-1, check=False)
    def _is_taken_twice(self, value: Int) -> bint:
        takers: Int = 0
        for operand in self.operands:
            takers += cast(Node, operand).low == value == cast(Node, operand).high
        return takers > 1 and not self.exempt.has(value)

    def _augment(self, start: int, box: list, owners: dict) -> bool:
        """Give it a value, by a breadth-first search for a free one."""
        reached, came_from = [start], {}
        for i in reached:
            for value in box[i].members():
                self.state.spend(1)
                if value in came_from:
                    continue
                came_from[value] = i
                if value in owners:
                    reached.append(owners[value])
                    continue
                while True:
                    i = owners[value] = came_from[value]
                    value, self.match[i] = self.match[i], value
                    if i == start:
                        return True
        return False


@cache
def _numbered(automaton: Automaton) -> tuple[object, object, list[int]]:
    """Where each state's moves begin, the moves as pairs of a value and a target, and the final states."""
    numbers, begins, moves = {automaton.start: 0}, array("q", [0]), array("q")
    states = [automaton.start]
    for state in states:
        for value, target in automaton.moves.get(state, ()):
            if target not in numbers:
                numbers[target] = len(states)
                states.append(target)
            moves.extend((value, numbers[target]))
        begins.append(len(moves))
    return begins, moves, [numbers[state] for state in automaton.finals if state in numbers]


@final
@cclass
class Regular(Global):
    """It holds only if a final state can be reached."""

    numbered: tuple

    def __init__(self, state: State, operands: Sequence[Node], automaton: Automaton) -> None:
        Node.__init__(self, state, operands)
        self.numbered = _numbered(automaton)

    @cfunc
    @exceptval(-1, check=False)
    def can_hold(self) -> bint:
        begins, moves, finals = start_of(self.numbered[0]), start_of(self.numbered[1]), self.numbered[2]
        marks = array("q", [0]) * len(self.numbered[0])
        reached_at, reached = start_of(marks), [0]
        position: Int = 0
        source: Int
        values: Set
        for values in self.box():
            position, sources, reached = position + 1, reached, []
            for source in sources:
                self.state.spend(begins[source + 1] - begins[source])
                for k in range(begins[source], begins[source + 1], 2):
                    if reached_at[moves[k + 1]] != position and values.has(moves[k]):
                        reached_at[moves[k + 1]] = position
                        reached.append(moves[k + 1])
        return not set(reached).isdisjoint(finals)


@final
@cclass
class Circuit(Global):
    """The nodes that cannot point to themselves can all reach each other. Nodes are numbered from `start`."""

    start: Int
    may_be_empty: bint

    def __init__(self, state: State, operands: Sequence[Node], start: Int, may_be_empty: bint) -> None:
        Node.__init__(self, state, operands)
        self.start, self.may_be_empty = start, may_be_empty

    @cfunc
    @exceptval(-1, check=False)
    def can_hold(self) -> bint:
        box, successors, required = self.box(), {}, set()
        nodes = between(self.start, self.start + len(box) - 1)
        for i in range(len(box)):
            values = cast(Set, box[i]).both(nodes)
            if not values.count:
                return False
            if values.low == values.high:
                successors[i] = values.low - self.start
            if not values.has(self.start + i):
                required.add(i)
        looping = len(successors.keys() - required)
        if len(set(successors.values())) < len(successors) or (looping > len(box) - 2 and not self.may_be_empty):
            return False
        if not required:
            return True
        forward = [[value - self.start for value in values.both(nodes).members()] for values in box]
        backward: list = [[] for _ in box]
        for node, targets in enumerate(forward):
            self.state.spend(len(targets))
            for target in targets:
                backward[target].append(node)
        return required <= _reached(forward, min(required)) and required <= _reached(backward, min(required))


def _reached(arcs: list, root: int) -> set:
    found, pending = {root}, [root]
    while pending:
        fresh = [node for node in arcs[pending.pop()] if node not in found]
        pending += fresh
        found.update(fresh)
    return found
