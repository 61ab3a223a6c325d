"""Last-conflict reasoning: the variables of recent conflicts go before the variable order's choice."""

from cython import bint, cclass, cfunc, exceptval, final, void
from cython.cimports.csprun.engine.heuristics.variable_order import VariableOrder
from cython.cimports.csprun.engine.kernel.events import Event
from cython.cimports.csprun.engine.kernel.native import Int, Ints, Words
from cython.cimports.csprun.engine.kernel.state import Engine


@cclass
class Overriding(VariableOrder):
    order: VariableOrder
    most: Int
    members: Ints  # the oldest first
    count: Int

    def __init__(self, engine: Engine, order: VariableOrder, k: Int) -> None:
        VariableOrder.__init__(self, engine)
        self.order, self.most, self.count = order, k, 0
        self.members = self.domains.arena.ints(k)
        engine.events.listen(self, Event.RESTARTED)

    @cfunc
    def chooses_helpers(self) -> bint:
        return self.order.chooses_helpers()

    @cfunc
    @exceptval(check=False)
    def split_point(self, x: Int) -> Int:
        return self.order.split_point(x)


@final
@cclass
class LastConflict(Overriding):
    """LC-k (Lecoutre, Saïs, Tabary, Vidal 2009)."""

    remembered: Int
    candidate: Int

    def __init__(self, engine: Engine, order: VariableOrder, k: Int) -> None:
        Overriding.__init__(self, engine, order, k)
        self.restarted()
        engine.events.listen(self, Event.DECIDING)
        engine.events.listen(self, Event.BACKTRACKED)

    @cfunc
    def restarted(self) -> void:
        self.count, self.remembered, self.candidate = 0, -1, -1

    @cfunc
    def deciding(self, x: Int, a: Int) -> void:
        if self.count == 0:
            self.remembered = x

    @cfunc
    def backtracked(self, x: Int) -> void:
        for i in range(self.count):
            if self.members[i] == x:
                return
        if x != self.remembered:
            self.candidate = x

    @cfunc
    def select(self, among: Words) -> Int:
        for i in range(self.count):
            if self.future.has(self.members[i]):
                return self.members[i]
        newcomer = self.candidate if self.count else self.remembered
        if self.count < self.most and newcomer >= 0 and self.future.has(newcomer):
            self.members[self.count] = newcomer
            self.count += 1
            return newcomer
        if self.count:
            self.count, self.candidate = 0, -1
        return self.order.select(among)


@final
@cclass
class ConflictWindow(Overriding):
    """Choco's form: the variables of the last k failures, the newest first."""

    resting: bint

    def __init__(self, engine: Engine, order: VariableOrder, k: Int) -> None:
        Overriding.__init__(self, engine, order, k)
        self.resting = False
        for event in Event.ASSIGNED, Event.REFUTED, Event.SOLVED:
            engine.events.listen(self, event)

    @cfunc
    def assigned(self, x: Int, a: Int, consistent: bint) -> void:
        self.resting = False
        self.refuted(x, a, consistent)

    @cfunc
    def refuted(self, x: Int, a: Int, consistent: bint) -> void:
        if consistent or (self.count and self.members[self.count - 1] == x):
            return
        if self.count == self.most:
            self.count -= 1
            for i in range(self.count):
                self.members[i] = self.members[i + 1]
        self.members[self.count] = x
        self.count += 1

    @cfunc
    def restarted(self) -> void:
        self.resting = True

    @cfunc
    def solved(self) -> void:
        self.resting = True

    @cfunc
    def select(self, among: Words) -> Int:
        if self.resting:
            return self.order.select(among)
        for i in range(self.count - 1, -1, -1):
            if self.future.has(self.members[i]):
                return self.members[i]
        return self.order.select(among)
