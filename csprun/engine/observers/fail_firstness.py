"""Fail-firstness: how many nodes it takes to refute a *mistake*, which is a decision that loses the last solution."""

from cython import (
    NULL,
    address,
    bint,
    cast,
    cclass,
    cfunc,
    declare,
    double,
    exceptval,
    final,
    pointer,
    sizeof,
    struct,
    void,
)
from cython.cimports.csprun.engine.heuristics.value_order import random_index
from cython.cimports.csprun.engine.heuristics.variable_order import VariableOrder
from cython.cimports.csprun.engine.kernel.events import Event
from cython.cimports.csprun.engine.kernel.native import Int
from cython.cimports.csprun.engine.kernel.state import Engine
from cython.cimports.csprun.engine.observers.dive import Dive

from csprun.errors import Stopped

# What a search of a subtree spends on mistakes, and how many it makes. With no solution, that is the whole subtree.
Cost = struct(nodes=double, mistakes=double)
# A node: the order's choices, the branch being walked, its children with a solution and without, and the choices' sum.
Frame = struct(choices=Int, choice=Int, x=Int, a=Int, good=Int, of_good=Cost, of_bad=Cost, total=Cost)


@final
@cclass
class FailFirstness(Dive):
    """Of a d-way search with random values, up to its first solution.

    Each method returns the nodes under mistakes and the number of mistakes, or raises Stopped beyond `most_nodes`.
    """

    frames: pointer[Frame]
    most_nodes: Int
    nodes = declare(Int, visibility="readonly")

    def __init__(self, engine: Engine, order: VariableOrder, most_nodes: Int) -> None:
        Dive.__init__(self, engine, order, "mistakes")
        self.most_nodes = most_nodes
        self.frames = cast(pointer(Frame), self.domains.arena.raw((self.domains.originals + 1) * sizeof(Frame)))

    @cfunc
    def assign(self, x: Int, a: Int) -> bint:
        self.nodes += 1
        if self.nodes > self.most_nodes:
            raise Stopped("LIMIT")
        return Dive.assign(self, x, a)

    def sample(self) -> tuple[float, float]:
        """One search."""
        domains, frames, consistent = self.domains, self.frames, True
        total = Cost(0, 0)
        domains.push()
        while not (consistent and self.solved()):
            frame = frames + domains.depth - 1
            if consistent:
                frame.x, frame.of_bad = self.order.select(NULL), Cost(0, 0)
            else:
                frame = self._backtrack()
            if frame == NULL:
                break
            frame.a = random_index(domains, frame.x, self.stream)
            consistent = self.assign(frame.x, frame.a)
        for depth in range(domains.depth - consistent):
            add(address(total), frames[depth].of_bad, 1)
        while domains.depth:
            domains.pop()
        return total.nodes, total.mistakes

    @cfunc
    def _backtrack(self) -> pointer[Frame]:
        """To the latest node that has another value; NULL if even the root has none."""
        domains, size = self.domains, cast(double, 1)
        while domains.depth > 1:
            domains.pop()
            frame = self.frames + domains.depth - 1
            add(address(frame.of_bad), Cost(size, 1), 1)
            self.engine.backtracks += 1
            self.engine.events.tell(Event.BACKTRACKED, frame.x, 0, 0)
            if not domains.fixed(frame.x):
                domains.remove(frame.x, frame.a)
                domains.queue.clear()
                self.engine.events.tell(Event.REFUTED, frame.x, frame.a, True)
                return frame
            size = 1 + frame.of_bad.nodes
        return NULL

    def exact(self) -> tuple[float, float]:
        """The expectations, over the values and the order's random choices.

        Beside k children that have a solution, each other child is tried with chance 1 / (k + 1).
        """
        domains, nothing = self.domains, Cost(0, 0)
        chosen, fresh = domains.arena.ints(domains.originals), Frame(1, 0, -1, -1, 0, nothing, nothing, nothing)
        if self.solved():
            return 0.0, 0.0
        self.frames[0] = fresh
        while True:
            frame = self.frames + domains.depth
            if frame.a >= 0:
                frame.a = domains.next(frame.x, frame.a)
            if frame.a < 0 and frame.choice:
                add(address(frame.total), frame.of_bad, 1.0 / (frame.good + 1) / frame.choices)
                add(address(frame.total), frame.of_good, 1.0 / max(frame.good, 1) / frame.choices)
            if frame.a < 0 and frame.choice < frame.choices:
                self.engine.future.update()
                frame.choices = self.order.equals(chosen)
                frame.x, frame.choice = chosen[frame.choice], frame.choice + 1
                frame.a, frame.good, frame.of_good, frame.of_bad = domains.first(frame.x), 0, nothing, nothing
            if frame.a < 0 and domains.depth == 0:
                return frame.total.nodes, frame.total.mistakes
            is_good: bint = frame.good > 0 if frame.a < 0 else self.assign(frame.x, frame.a)
            if frame.a >= 0 and is_good and not self.solved():
                self.frames[domains.depth] = fresh
                continue
            below = frame.total if frame.a < 0 else nothing
            domains.pop()
            parent = self.frames + domains.depth
            parent.good += is_good
            if is_good:
                add(address(parent.of_good), below, 1)
            else:
                add(address(parent.of_bad), Cost(1 + below.nodes, 1), 1)


@cfunc
@exceptval(check=False)
def add(total: pointer[Cost], cost: Cost, chance: double) -> void:  # type: ignore[valid-type]
    total.nodes += chance * cost.nodes
    total.mistakes += chance * cost.mistakes
