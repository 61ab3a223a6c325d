"""The nodes of a graph of expressions, which is evaluated anew only where a move has changed it."""

from __future__ import annotations

from collections.abc import Sequence

from cython import NULL, address, bint, cast, cclass, cfunc, declare, exceptval, final, pointer, sizeof, void
from cython.cimports.csprun.engine.kernel.memory import Arena
from cython.cimports.csprun.engine.kernel.native import Int, Ints, Pointer, absolute, lower_bound
from cython.cimports.csprun.engine.kernel.state import Engine
from cython.cimports.csprun.engine.kernel.stream import below
from cython.cimports.csprun.engine.kernel.trail import Trail
from cython.cimports.csprun.engine.local.nodes import Edge, Wish

from csprun.model.domain import Domain

FAR = 2**61  # beyond any value that matters
TRIES = declare(Int, 12)  # to draw a child that can grant a wish


@final
@cclass
class Board:
    """What the nodes of a graph share. Every change goes on the trail, so that a move can be undone."""

    def __init__(self, engine: Engine) -> None:
        self.arena = Arena()
        self.trail = Trail()
        self.stream = engine.stream("local search")

    def connect(self, nodes: Sequence[Node]) -> None:
        """Give each node the edges to its parents. Children are listed before their parents."""
        readers: dict[Node, list] = {node: [] for node in nodes}
        askers: dict[Node, list] = {node: [] for node in nodes}
        node: Node
        for node in nodes:
            asks = node.asks()
            for i, key in enumerate(node.keys()):
                (askers if asks else readers)[cast(Node, node.children[i])].append((key, node))
            self.levels = max(self.levels, node.level + 1)
        for node in nodes:
            edges = readers[node] + sorted(askers[node], key=lambda edge: edge[0])
            node.readers, node.askers = len(readers[node]), len(askers[node])
            node.edges = cast(pointer(Edge), self.arena.raw(len(edges) * sizeof(Edge)))
            for k, (key, parent) in enumerate(edges):
                node.edges[k] = Edge(cast(Pointer, parent), key)
        self.waiting = cast(pointer(Pointer), self.arena.words(self.levels))

    @cfunc
    def publish(self, node: Node, value: Int) -> void:
        old = node.value
        if value == old:
            return
        self.trail.set(address(node.value), value)
        self.work += 2 + node.readers
        for k in range(node.readers):
            if cast(Node, node.edges[k].parent).is_incremental:
                cast(Node, node.edges[k].parent).note(node.edges[k].key, old, value)
            cast(Node, node.edges[k].parent).wake()
        if node.askers:
            self.wake_askers(node, old)
            self.wake_askers(node, value)

    @cfunc
    def settle(self) -> void:
        level: Int = 1
        while level <= self.highest:
            while (node := self.waiting[level]) != NULL:
                self.waiting[level] = cast(Node, node).next
                cast(Node, node).is_waiting = False
                self.work += 1
                self.publish(cast(Node, node), cast(Node, node).compute())
            level += 1
        self.highest = 0

    @cfunc
    @exceptval(check=False)
    def wake_askers(self, node: Node, value: Int) -> void:
        edges = node.edges + node.readers
        low: Int = 0
        high = node.askers
        while low < high:
            middle = (low + high) >> 1
            if edges[middle].key < value:
                low = middle + 1
            else:
                high = middle
        while low < node.askers and edges[low].key == value:
            cast(Node, edges[low].parent).wake()
            low += 1


@cclass
class Node:
    """As it stands, a variable or a constant. Its value lies from `low` to `high`, as far as that is known."""

    def __init__(self, board: Board, children: Sequence[Node], low: Int, high: Int) -> None:
        self.board = board
        self.low = self.value = low
        self.high = high
        self.count = len(children)
        self.children = cast(pointer(Pointer), board.arena.words(self.count))
        child: Node
        for i, child in enumerate(children):
            self.children[i] = cast(Pointer, child)
            self.level = max(self.level, child.level + 1)

    def start(self) -> None:
        """Compute its first value, once it is made."""
        self.value = self.compute()

    def keys(self) -> Sequence[int]:
        """Of the edge from each child."""
        return [0] * self.count

    def asks(self) -> bool:
        """Whether it cares only about its child's having the key for a value."""
        return False

    @cfunc
    def compute(self) -> Int:
        return self.value

    @cfunc
    def note(self, key: Int, old: Int, new: Int) -> void:
        """A child of a node that `is_incremental` has changed."""

    @cfunc
    def blame(self, wish: pointer[Wish]) -> Pointer:
        """A child that may grant the wish, which becomes the wish for that child."""
        wish.is_exact = False
        for _ in range(TRIES):
            child = self.children[below(self.board.stream, self.count)]
            if cast(Node, child).low < cast(Node, child).high:
                break
        return child


@final
@cclass
class Sum(Node):
    coefficients: Ints
    total: Int

    def __init__(self, board: Board, coefficients: dict[Node, int], constant: int) -> None:
        ends = [(factor * child.low, factor * child.high) for child, factor in coefficients.items()]
        low, high = constant + sum(map(min, ends)), constant + sum(map(max, ends))
        Node.__init__(self, board, list(coefficients), max(min(low, FAR), -FAR), max(min(high, FAR), -FAR))
        self.coefficients = board.arena.copy_of(list(coefficients.values()))
        self.is_incremental = True
        self.total = constant
        for i in range(self.count):
            self.total += self.coefficients[i] * self.of(i)

    def keys(self) -> Sequence[int]:
        return [self.coefficients[i] for i in range(self.count)]

    @cfunc
    def note(self, key: Int, old: Int, new: Int) -> void:
        self.board.trail.set(address(self.total), self.total + key * (new - old))

    @cfunc
    def compute(self) -> Int:
        return self.total

    @cfunc
    def blame(self, wish: pointer[Wish]) -> Pointer:
        """The first child that can move the right way, from a random one on."""
        change: Int = wish.value - self.value if wish.is_exact else 2 * below(self.board.stream, 2) - 1
        i = below(self.board.stream, self.count)
        for _ in range(min(self.count, 8 * TRIES)):
            child: Node = cast(Node, self.children[i])
            rises: bint = (change > 0) == (self.coefficients[i] > 0)
            if child.value < child.high if rises else child.value > child.low:
                break
            i = i + 1 if i + 1 < self.count else 0
        self.board.work += min(self.count, TRIES)
        step: Int = (absolute(change) - 1) // absolute(self.coefficients[i]) + 1
        wish.value = min(child.value + step, child.high) if rises else max(child.value - step, child.low)
        return cast(Pointer, child)


@final
@cclass
class Is(Node):
    """1 if the child has that value."""

    wanted: Int

    def __init__(self, board: Board, child: Node, wanted: Int) -> None:
        Node.__init__(self, board, [child], 0, 1)
        self.wanted = wanted

    def keys(self) -> Sequence[int]:
        return [self.wanted]

    def asks(self) -> bool:
        return True

    @cfunc
    def compute(self) -> Int:
        return self.of(0) == self.wanted

    @cfunc
    def blame(self, wish: pointer[Wish]) -> Pointer:
        wish[0] = Wish(self.wanted, not self.value)
        return self.children[0]


@final
@cclass
class AtMost(Node):
    """1 if the child is at most that."""

    most: Int

    def __init__(self, board: Board, child: Node, most: Int) -> None:
        Node.__init__(self, board, [child], 0, 1)
        self.most = most

    @cfunc
    def compute(self) -> Int:
        return self.of(0) <= self.most

    @cfunc
    def blame(self, wish: pointer[Wish]) -> Pointer:
        wish[0] = Wish(self.most + self.value, True)
        return self.children[0]


@cclass
class Outside(Node):
    """How far the child is from a set, which is not empty."""

    def __init__(self, board: Board, child: Node, members: Domain) -> None:
        Node.__init__(self, board, [child], 0, FAR)
        self.intervals = len(members.intervals)
        self.ends = board.arena.copy_of([max(min(end, FAR), -FAR) for ends in members.intervals for end in ends])

    @cfunc
    @exceptval(check=False)
    def nearest(self, value: Int) -> Int:
        if self.intervals == 1:
            return min(max(value, self.ends[0]), self.ends[1])
        k = lower_bound(self.ends, 2 * self.intervals, value)
        if k & 1:
            return value
        if k == 0 or (k < 2 * self.intervals and self.ends[k] - value < value - self.ends[k - 1]):
            return self.ends[k]
        return self.ends[k - 1]

    @cfunc
    def compute(self) -> Int:
        return absolute(self.nearest(self.of(0)) - self.of(0))

    @cfunc
    def blame(self, wish: pointer[Wish]) -> Pointer:
        wish[0] = Wish(self.nearest(self.of(0)), self.value > 0)
        return self.children[0]
