"""The moves of local search, and the weights that guide them."""

from collections.abc import Sequence

from cython import NULL, address, bint, cast, cclass, cfunc, declare, double, exceptval, final, pointer, void
from cython.cimports.csprun.engine.kernel.native import HUGE, Int, Pointer, clz
from cython.cimports.csprun.engine.kernel.pulse import Pulse
from cython.cimports.csprun.engine.kernel.stream import below, uniform
from cython.cimports.csprun.engine.local.nodes import Board, Node, Outside, Wish
from cython.cimports.libc.math import log

from csprun.model.domain import Domain

WORK_OF_NODE = declare(Int, 4)
LONGEST_CHAIN = declare(Int, 4)  # of the moves in one step
TRIES = declare(Int, 4)  # to blame a choice that can still move
SWAPS = declare(double, 0.25)  # of the moves
NARROW = declare(Int, 32)  # a domain of which all values are as likely
NOISE = declare(double, 0.15)  # the mean rise that is accepted. A constraint's first violation weighs 1
COOLING = declare(double, 16)  # by which the temperature is divided in one run
PATIENCE = declare(Int, 60)  # steps between two changes of the weights
GROWTH, BUMP, DECAY = declare(double, 1.05), declare(double, 0.3), declare(double, 0.995)  # of a weight


@final
@cclass
class Choice(Node):
    """A variable that local search moves. Its `array` has those with which it may swap values."""

    domain: Outside
    array = declare(list, visibility="public")
    moved_in: Int  # the latest step
    best: Int

    def __init__(self, board: Board, domain: Domain) -> None:
        Node.__init__(self, board, (), domain.min, domain.max)
        self.domain = Outside(board, self, domain)
        self.value = self.best = self.domain.nearest(0)
        self.array = []

    def is_read(self) -> bool:
        return self.readers + self.askers > 0

    @cfunc
    @exceptval(check=False)
    def admits(self, value: Int) -> bint:
        return self.domain.nearest(value) == value

    @cfunc
    @exceptval(check=False)
    def other_value(self, wish: Wish) -> Int:
        """The one that is wished for, or else any. In a wide domain, steps of every magnitude are as likely."""
        if wish.is_exact and self.domain.nearest(wish.value) != self.value:
            return self.domain.nearest(wish.value)
        stream = self.board.stream
        reach: Int = self.high - self.low
        if reach > NARROW:
            reach = 1 + (reach >> below(stream, 64 - clz(reach)))
        low: Int = max(self.low, self.value - reach)
        value: Int = low + below(stream, min(self.high, self.value + reach) - low)
        value = self.domain.nearest(value + (value >= self.value))
        return value if value != self.value else self.low if value != self.low else self.high


@final
@cclass
class Penalty(Outside):
    """The violation of a constraint."""

    walk: Pointer
    weight: double
    place: Int  # among the violated ones, from 1; 0 if it holds

    @cfunc
    def compute(self) -> Int:
        violation = Outside.compute(self)
        if self.walk != NULL and violation != self.value:
            cast(Walk, self.walk).touch(self, violation)
        return violation


@final
@cclass
class Walk:
    """A step makes a compound move (Davies, Didier and Perron 2024), and keeps it or undoes it.

    The move begins at a variable that a violated constraint blames. While it is a loss, it goes on with a variable that
    a newly violated one blames. It is kept if the weighted violation, plus the cost over the temperature, falls or
    rises by less than some noise. When the steps stall, the violated constraints gain weight.
    """

    board: Board
    pulse: Pulse
    choices: list
    penalties: list
    cost: Node
    violated: pointer[Pointer]
    count: Int
    touched: list  # the penalties that the move in hand has changed
    broken: Pointer  # one of them that it has raised, at random
    raised: Int
    change: double
    scale: double  # of all the weights
    coldness: double  # the weight of the cost
    usual_rise: double  # of the cost, by a step that raises it: a running estimate of the upper quartile
    steps: Int
    stalled: Int
    fewest = declare(Int, visibility="readonly")  # violated constraints, of the best values
    least = declare(Int, visibility="readonly")  # their cost

    def __init__(self, board: Board, pulse: Pulse, choices: list, penalties: list, cost: Node) -> None:
        self.board = board
        self.pulse = pulse
        self.choices = choices
        self.penalties = penalties
        self.cost = cost
        self.violated = cast(pointer(Pointer), board.arena.words(len(penalties)))
        self.touched = []
        self.scale = self.usual_rise = 1
        penalty: Penalty
        for penalty in penalties:
            penalty.walk = cast(Pointer, self)
            penalty.weight = 1.0 / max(penalty.value, 1)
            self._list(penalty)
        self.fewest = self.least = HUGE
        self._note_best()

    def move_to(self, values: Sequence[int]) -> None:
        """One for each choice."""
        for choice, value in zip(self.choices, values):
            self.board.publish(choice, value)
        self.board.settle()
        self._keep()
        self.fewest = HUGE
        self._note_best()

    def evaluated(self, nodes: Sequence[Node]) -> list[int]:
        """Under the best values of the choices, which have violated the fewest constraints, and then cost least."""
        choice: Choice
        for choice in self.choices:
            self.board.publish(choice, choice.best)
        self.board.settle()
        values = [node.value for node in nodes]
        self._undo()
        return values

    def run(self, work: Int, heat: double) -> None:
        """Cool from that part of the usual rise in the cost, in so much work. With no heat, stop at a solution."""
        start = self.pulse.done()
        while (spent := self.pulse.done() - start) < work and (heat or self.count):
            self.coldness = (1 + COOLING * spent / work) / (heat * self.usual_rise) if heat else 0
            self._step()
            self.pulse.spend(40 + WORK_OF_NODE * self.board.work)
            self.board.work = 0

    @cfunc
    def touch(self, penalty: Penalty, violation: Int) -> void:
        self.change += self.scale * penalty.weight * (violation - penalty.value)
        self.touched.append(penalty)
        if violation > penalty.value:
            self.raised += 1
            if not below(self.board.stream, self.raised):
                self.broken = cast(Pointer, penalty)

    @cfunc
    def _step(self) -> void:
        stream, before = self.board.stream, self.cost.value
        self.steps += 1
        allowed: double = -NOISE * log(1 - uniform(stream))
        source = self._source()
        loss: double = 0
        for _ in range(LONGEST_CHAIN):
            self.broken, self.raised = NULL, 0
            if not self._move(source):
                break
            loss = self.change + NOISE * self.coldness * (self.cost.value - before)
            source = self.broken
            if loss <= allowed or source == NULL:
                break
        if self.cost.value > before:
            self.usual_rise *= 1.002 if self.cost.value - before > self.usual_rise else 0.995
        if loss <= allowed:
            self._keep()
            self._note_best()
        else:
            self._undo()
        self.stalled += 1
        if self.stalled > PATIENCE + 4 * self.count:
            self._reweigh()

    @cfunc
    def _source(self) -> Pointer:
        """A violated constraint, the cost, or any choice."""
        stream = self.board.stream
        if self.count and (not self.coldness or below(stream, 2)):
            return self.violated[below(stream, self.count)]
        if below(stream, 2):
            return cast(Pointer, self.cost)
        return cast(Pointer, self.choices[below(stream, len(self.choices))])

    @cfunc
    def _move(self, source: Pointer) -> bint:
        """A choice that it blames, and that this step has not moved."""
        stream = self.board.stream
        for _ in range(TRIES):
            node, wish = source, Wish(self.cost.value - 1, source == cast(Pointer, self.cost))
            while cast(Node, node).count:
                node = cast(Node, node).blame(address(wish))
                self.board.work += 3
            if cast(Node, node).low < cast(Node, node).high and cast(Choice, node).moved_in != self.steps:
                break
        else:
            return False
        choice: Choice = cast(Choice, node)
        value = choice.other_value(wish)
        if choice.array and uniform(stream) < SWAPS:
            other: Choice = choice.array[below(stream, len(choice.array))]
            if other.value != choice.value and other.admits(choice.value) and choice.admits(other.value):
                value = other.value
                other.moved_in = self.steps
                self.board.publish(other, choice.value)
        choice.moved_in = self.steps
        self.board.publish(choice, value)
        self.board.settle()
        return True

    @cfunc
    def _keep(self) -> void:
        self.board.trail.top = 0
        for penalty in self.touched:
            self._list(penalty)
        self.touched.clear()
        self.change = 0

    @cfunc
    def _undo(self) -> void:
        self.board.trail.undo(0)
        self.touched.clear()
        self.change = 0

    @cfunc
    def _list(self, penalty: Penalty) -> void:
        if penalty.value and not penalty.place:
            self.violated[self.count] = cast(Pointer, penalty)
            self.count += 1
            penalty.place = self.count
        elif penalty.place and not penalty.value:
            self.count -= 1
            self.violated[penalty.place - 1] = self.violated[self.count]
            cast(Penalty, self.violated[self.count]).place = penalty.place
            penalty.place = 0

    @cfunc
    def _note_best(self) -> void:
        if self.count < self.fewest or (self.count == self.fewest == 0 and self.cost.value < self.least):
            self.fewest, self.least = self.count, self.cost.value
            choice: Choice
            for choice in self.choices:
                choice.best = choice.value
            self.board.work += len(self.choices) >> 1

    @cfunc
    def _reweigh(self) -> void:
        self.stalled = 0
        self.board.work += self.count
        for k in range(self.count):
            penalty: Penalty = cast(Penalty, self.violated[k])
            penalty.weight = penalty.weight * GROWTH + BUMP / (self.scale * penalty.value)
            penalty.weight = min(penalty.weight, 1e9 / self.scale)
        if not self.count or not self.coldness:
            self.scale *= DECAY if self.coldness else DECAY**0.1
        if self.scale < 1e-3:
            for penalty in self.penalties:
                penalty.weight = max(penalty.weight * self.scale, 1e-2)
            self.scale = 1
