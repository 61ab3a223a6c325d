"""The nodes of arithmetic, and of the functions that global constraints need."""

from array import array
from collections.abc import Sequence

from cython import address, cast, cclass, cfunc, declare, exceptval, final, pointer, size_t, void
from cython.cimports.csprun.engine.kernel.native import HUGE, Int, Ints, Pointer, absolute
from cython.cimports.csprun.engine.kernel.stream import below
from cython.cimports.csprun.engine.local.nodes import Board, Node, Wish

from csprun.engine.local.nodes import FAR
from csprun.model.constraints import Automaton, Relation

STAR = declare(Int, -HUGE - 1)
SAMPLE = declare(Int, 4)  # items, of which the one nearest to a wish is asked for


@final
@cclass
class Product(Node):
    def __init__(self, board: Board, a: Node, b: Node) -> None:
        corners = [max(min(int(p) * int(q), FAR), -FAR) for p in (a.low, a.high) for q in (b.low, b.high)]
        Node.__init__(self, board, [a, b], min(corners), max(corners))

    @cfunc
    def compute(self) -> Int:
        return self.of(0) * self.of(1)


@final
@cclass
class Quotient(Node):
    """It is 0 where it has no value."""

    def __init__(self, board: Board, a: Node, b: Node) -> None:
        Node.__init__(self, board, [a, b], -max(a.high, -a.low), max(a.high, -a.low))

    @cfunc
    def compute(self) -> Int:
        return -self.of(0) if self.of(1) == -1 else self.of(0) // self.of(1) if self.of(1) else 0


@final
@cclass
class Power(Node):
    def __init__(self, board: Board, base: Node, exponent: Node) -> None:
        Node.__init__(self, board, [base, exponent], -FAR, FAR)

    @cfunc
    def compute(self) -> Int:
        base, exponent = self.of(0), self.of(1)
        if absolute(base) == 1:
            return base if exponent & 1 else 1
        power: Int = exponent >= 0
        for _ in range(min(exponent, 64)):
            power *= base
        return power


@final
@cclass
class Maximum(Node):
    def __init__(self, board: Board, children: Sequence[Node]) -> None:
        Node.__init__(self, board, children, max([x.low for x in children]), max([x.high for x in children]))

    @cfunc
    def compute(self) -> Int:
        largest = self.of(0)
        for i in range(1, self.count):
            largest = max(largest, self.of(i))
        self.board.work += self.count >> 2
        return largest

    @cfunc
    def blame(self, wish: pointer[Wish]) -> Pointer:
        """To fall, it needs a child that attains it."""
        i = below(self.board.stream, self.count)
        if wish.is_exact and wish.value > self.value and cast(Node, self.children[i]).high > self.value:
            return self.children[i]
        while self.of(i) != self.value:
            i = (i + 1) % self.count
        return self.children[i]


@final
@cclass
class First(Node):
    """The first child that is not 0, or else 0."""

    def __init__(self, board: Board, children: Sequence[Node]) -> None:
        Node.__init__(
            self, board, children, min([0] + [x.low for x in children]), max([0] + [x.high for x in children])
        )

    @cfunc
    @exceptval(check=False)
    def _place(self) -> Int:
        i: Int = 0
        while i + 1 < self.count and not self.of(i):
            i += 1
        self.board.work += i >> 2
        return i

    @cfunc
    def compute(self) -> Int:
        return self.of(self._place())

    @cfunc
    def blame(self, wish: pointer[Wish]) -> Pointer:
        return self.children[
            self._place() if below(self.board.stream, 2) else below(self.board.stream, self._place() + 1)
        ]


@final
@cclass
class Element(Node):
    """The first child says which of the others it is, from 0. Beyond the ends, it is the nearest."""

    def __init__(self, board: Board, index: Node, items: Sequence[Node]) -> None:
        Node.__init__(self, board, [index, *items], min([x.low for x in items]), max([x.high for x in items]))

    @cfunc
    @exceptval(check=False)
    def _chosen(self) -> Int:
        return 1 + min(max(self.of(0), 0), self.count - 2)

    @cfunc
    def compute(self) -> Int:
        return self.of(self._chosen())

    @cfunc
    def blame(self, wish: pointer[Wish]) -> Pointer:
        item = self.children[self._chosen()]
        if cast(Node, item).low < cast(Node, item).high and below(self.board.stream, 2):
            return item
        best = 1 + below(self.board.stream, self.count - 1)
        for _ in range(SAMPLE):
            i = 1 + below(self.board.stream, self.count - 1)
            if absolute(self.of(i) - wish.value) < absolute(self.of(best) - wish.value):
                best = i
        wish.value = best - 1
        return self.children[0]


@final
@cclass
class Repeats(Node):
    """How many children have the value of an earlier one. It also keeps the weight of those that have each value.

    `vacated` is the value that a child has last left.
    """

    weights: Ints
    least: Int
    span: Int
    counts: Ints
    loads: Ints
    repeats: Int
    vacated: Int

    def __init__(self, board: Board, children: Sequence[Node], weights: Sequence[int], least: Int, span: Int) -> None:
        """Beyond `span` values from the least, they share their places."""
        Node.__init__(self, board, children, 0, len(children))
        self.weights = board.arena.copy_of(weights)
        self.least = least
        self.span = span
        self.counts, self.loads = board.arena.ints(span), board.arena.ints(span)
        self.is_incremental = True
        for i in range(self.count):
            self._add(self.of(i), 1, self.weights[i])

    def keys(self) -> Sequence[int]:
        return [self.weights[i] for i in range(self.count)]

    def covers(self, value: int) -> bool:
        """Whether a child may have it."""
        return any(
            [cast(Node, self.children[i]).low <= value <= cast(Node, self.children[i]).high for i in range(self.count)]
        )

    @cfunc
    @exceptval(check=False)
    def place(self, value: Int) -> Int:
        return value - self.least if 0 <= value - self.least < self.span else absolute((value - self.least) % self.span)

    @cfunc
    def _add(self, value: Int, sign: Int, weight: Int) -> void:
        trail, k = self.board.trail, self.place(value)
        if self.counts[k] > (sign < 0):
            trail.set(address(self.repeats), self.repeats + sign)
        trail.set(self.counts + k, self.counts[k] + sign)
        trail.set(self.loads + k, self.loads[k] + sign * weight)

    @cfunc
    def note(self, key: Int, old: Int, new: Int) -> void:
        self._add(old, -1, key)
        self._add(new, 1, key)
        self.vacated = old
        self.board.work += 4
        if self.askers:
            self.board.wake_askers(self, old)
            self.board.wake_askers(self, new)

    @cfunc
    def compute(self) -> Int:
        return self.repeats

    @cfunc
    def blame(self, wish: pointer[Wish]) -> Pointer:
        """A child whose value is repeated is to take the one that was last vacated, if that is still free."""
        i = below(self.board.stream, self.count)
        for _ in range(self.count if self.repeats else 0):
            if self.counts[self.place(self.of(i))] > 1:
                break
            i = i + 1 if i + 1 < self.count else 0
        self.board.work += self.count >> 3
        wish[0] = Wish(self.vacated, not self.counts[self.place(self.vacated)])
        return self.children[i]


@final
@cclass
class Tally(Node):
    """The weight of a bag's children that have one value."""

    bag: Repeats
    wanted: Int

    def __init__(self, board: Board, bag: Repeats, wanted: Int) -> None:
        weights = bag.keys()
        Node.__init__(self, board, [bag], sum([min(w, 0) for w in weights]), sum([max(w, 0) for w in weights]))
        self.bag = bag
        self.wanted = wanted

    def keys(self) -> Sequence[int]:
        return [self.wanted]

    def asks(self) -> bool:
        return True

    @cfunc
    def compute(self) -> Int:
        return self.bag.loads[self.bag.place(self.wanted)]

    @cfunc
    def blame(self, wish: pointer[Wish]) -> Pointer:
        """Any child may join. One that leaves is to take the value that was last vacated."""
        bag = self.bag
        i = below(self.board.stream, bag.count)
        if wish.is_exact and wish.value > self.value:
            wish.value = self.wanted
            return bag.children[i]
        for _ in range(bag.count):
            if bag.of(i) == self.wanted:
                break
            i = i + 1 if i + 1 < bag.count else 0
        self.board.work += bag.count >> 3
        wish[0] = Wish(bag.vacated, below(self.board.stream, 2))
        return bag.children[i]


@final
@cclass
class Row(Node):
    """The number of a tuple that the children match, or -1. Without stars, `order` has the tuples' numbers, sorted."""

    relation: Relation
    order: object
    cells: Ints
    numbers: Ints
    rows: Int

    def __init__(self, board: Board, children: Sequence[Node], relation: Relation, order: "array[int] | None") -> None:
        self.rows = len(relation.cells) // relation.arity
        Node.__init__(self, board, children, -1, self.rows - 1)
        self.relation = relation
        self.order = order
        self.cells = cast(Ints, cast(size_t, relation.cells.buffer_info()[0]))
        if order is not None:
            self.numbers = cast(Ints, cast(size_t, order.buffer_info()[0]))

    @cfunc
    @exceptval(check=False)
    def _compare(self, row: Int) -> Int:
        """The sign of the tuple less the children, at their first difference."""
        self.board.work += 1
        for i in range(self.count):
            cell = self.cells[row * self.count + i]
            if cell != self.of(i) and cell != STAR:
                return 1 if cell > self.of(i) else -1
        return 0

    @cfunc
    def compute(self) -> Int:
        if self.order is None:
            for row in range(self.rows):
                if not self._compare(row):
                    return row
            return -1
        low: Int = 0
        high = self.rows
        while low < high:
            middle = (low + high) >> 1
            sign = self._compare(self.numbers[middle])
            if not sign:
                return self.numbers[middle]
            if sign < 0:
                low = middle + 1
            else:
                high = middle
        return -1


@final
@cclass
class Edits(Node):
    """How many children must change for the automaton to accept them. It is their number plus 1 if nothing helps."""

    moves: Ints  # three numbers each: a state, a value and the next state
    length: Int
    states: Int
    finals: Ints
    costs: Ints  # of reaching each state, before and after a step

    def __init__(self, board: Board, children: Sequence[Node], automaton: Automaton) -> None:
        Node.__init__(self, board, children, 0, len(children) + 1)
        numbers = {automaton.start: 0}
        moves: list[int] = []
        for source, steps in automaton.moves.items():
            for value, target in steps:
                moves += numbers.setdefault(source, len(numbers)), value, numbers.setdefault(target, len(numbers))
        self.moves = board.arena.copy_of(moves)
        self.length = len(moves)
        self.states = len(numbers)
        self.finals = board.arena.copy_of([state in automaton.finals for state in numbers])
        self.costs = board.arena.ints(2 * self.states)

    @cfunc
    def compute(self) -> Int:
        before, after = self.costs, self.costs + self.states
        for state in range(self.states):
            before[state] = self.high if state else 0
        for i in range(self.count):
            for state in range(self.states):
                after[state] = self.high
            for k in range(0, self.length, 3):
                move = self.moves + k
                after[move[2]] = min(after[move[2]], before[move[0]] + (move[1] != self.of(i)))
            before, after = after, before
        self.board.work += self.count * (self.states + self.length) >> 4
        fewest = self.high
        for state in range(self.states):
            if self.finals[state]:
                fewest = min(fewest, before[state])
        return fewest


@final
@cclass
class Cycle(Node):
    """Each child is a node's successor. The length of the cycle through the first node that moves, or else 0."""

    def __init__(self, board: Board, children: Sequence[Node]) -> None:
        Node.__init__(self, board, children, 0, len(children))

    @cfunc
    def compute(self) -> Int:
        first: Int = 0
        while first < self.count and self.of(first) == first:
            first += 1
        self.board.work += self.count >> 1
        node = first
        for length in range(1, self.count + 1):
            if not 0 <= node < self.count:
                break
            node = self.of(node)
            if node == first:
                return length
        return 0
