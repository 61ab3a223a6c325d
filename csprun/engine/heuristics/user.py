"""Connects a user's heuristic, an ordinary Python object, to the engine. Nothing it does can corrupt the search."""

import operator
from collections.abc import Sequence
from typing import Any

from cython import bint, cast, cclass, cfunc, declare, double, final, void
from cython.cimports.csprun.engine.domains import Domains
from cython.cimports.csprun.engine.events import Event, Observer
from cython.cimports.csprun.engine.heuristics.value_order import ValueOrder
from cython.cimports.csprun.engine.heuristics.variable_order import VariableOrder
from cython.cimports.csprun.engine.native import Int
from cython.cimports.csprun.engine.state import Engine
from cython.cimports.libc.math import INFINITY, NAN, isnan

from csprun.errors import PluginError
from csprun.plugins import Heuristic


@final
@cclass
class View:
    """`csprun.plugins.State`, which documents these methods."""

    engine: Engine
    domains: Domains
    names = declare(tuple, visibility="readonly")
    scopes = declare(tuple, visibility="readonly")
    seed = declare(object, visibility="readonly")

    def __init__(self, engine: Engine, names: Sequence[str]) -> None:
        self.engine, self.domains, self.seed = engine, engine.domains, engine.seed
        self.names, self.scopes = tuple(names), tuple(map(tuple, engine.graph.scopes))
        engine.learnt_weights()

    @cfunc
    def _variable(self, x: Int) -> Int:
        if not 0 <= x < self.domains.originals:
            raise IndexError(f"there is no variable {x}")
        return x

    @cfunc
    def _constraint(self, c: Int) -> Int:
        if not 0 <= c < self.engine.graph.constraints:
            raise IndexError(f"there is no constraint {c}")
        return c

    def size(self, x: Int, /) -> int:
        return self.domains.size(self._variable(x))

    def bounds(self, x: Int, /) -> tuple[int, int]:
        return self.domains.min(self._variable(x)), self.domains.max(x)

    def values(self, x: Int, /) -> Sequence[int]:
        if self.domains.is_interval(self._variable(x)):
            return range(self.domains.min(x), self.domains.max(x) + 1)
        return [self.domains.value(x, a) for a in range(self.domains.capacity(x)) if self.domains.has(x, a)]

    def is_future(self, x: Int, /) -> bool:
        return self.engine.future.holds_now(self._variable(x))

    def constraints(self, x: Int, /) -> list[int]:
        links = self.engine.graph.links_of(self._variable(x))
        return [links[i].constraint for i in range(self.engine.graph.degree(x))]

    def weight(self, c: Int, /) -> float:
        return self.engine.learnt_weights().of(self._constraint(c))

    def weighted_degree(self, x: Int, /) -> float:
        self.engine.future.update()
        self.engine.learnt_weights().update()
        return self.engine.weights.degree(self._variable(x))

    def add_weight(self, c: Int, amount: double) -> None:
        weights = self.engine.learnt_weights()
        if not 0 <= weights.of(self._constraint(c)) + amount < INFINITY:
            raise ValueError(f"adding {amount} would leave a weight that is negative or not finite")
        weights.incremental &= amount == cast(Int, amount)
        weights.add(c, amount)

    @property
    def depth(self) -> int:
        return self.domains.depth

    @property
    def nodes(self) -> int:
        return self.engine.nodes

    @property
    def backtracks(self) -> int:
        return self.engine.backtracks

    @property
    def failures(self) -> int:
        return self.engine.failures

    @property
    def restarts(self) -> int:
        return self.engine.restarts


@final
@cclass
class UserEvents(Observer):
    """Passes on the events whose method the user has overridden, with values in place of indexes."""

    user: Any
    domains: Domains

    def __init__(self, engine: Engine, user: Any) -> None:
        self.user, self.domains = user, engine.domains
        events = {
            "deciding": Event.DECIDING,
            "assigned": Event.ASSIGNED,
            "refuted": Event.REFUTED,
            "backtracked": Event.BACKTRACKED,
            "pruned": Event.PRUNED,
            "wiped_out": Event.WIPED_OUT,
            "solved": Event.SOLVED,
            "restarted": Event.RESTARTED,
        }
        for name, event in events.items():
            if getattr(type(user), name) is not getattr(Heuristic, name):
                engine.events.listen(self, event)

    @cfunc
    def deciding(self, x: Int, a: Int) -> void:
        self.user.deciding(x, self.domains.value(x, a))

    @cfunc
    def assigned(self, x: Int, a: Int, consistent: bint) -> void:
        self.user.assigned(x, self.domains.value(x, a), consistent)

    @cfunc
    def refuted(self, x: Int, a: Int, consistent: bint) -> void:
        self.user.refuted(x, self.domains.value(x, a), consistent)

    @cfunc
    def backtracked(self, x: Int) -> void:
        self.user.backtracked(x)

    @cfunc
    def pruned(self, x: Int, c: Int, count: Int, y: Int) -> void:
        self.user.pruned(x, c, count)

    @cfunc
    def wiped_out(self, x: Int, c: Int, y: Int) -> void:
        self.user.wiped_out(x, c)

    @cfunc
    def solved(self) -> void:
        self.user.solved()

    @cfunc
    def restarted(self) -> void:
        self.user.restarted()


@final
@cclass
class UserVariableOrder(VariableOrder):
    method: Any

    def __init__(self, engine: Engine, user: Any) -> None:
        VariableOrder.__init__(self, engine)
        self.method = user.score

    @cfunc
    def score(self, x: Int) -> double:
        self.domains.pulse.spend(1024)
        answer = self.method(x)
        try:
            score: double = answer
        except (TypeError, OverflowError):
            score = NAN
        if isnan(score):
            raise PluginError.about(self.method, f"returned {answer!r}, which is not a number")
        return score


@final
@cclass
class UserValueOrder(ValueOrder):
    method: Any

    def __init__(self, engine: Engine, user: Any) -> None:
        ValueOrder.__init__(self, engine)
        self.method = user.choose

    @cfunc
    def select(self, x: Int) -> Int:
        self.domains.pulse.spend(16384)
        answer = self.method(x)
        try:
            a = self.domains.index(x, operator.index(answer))
        except (TypeError, OverflowError):
            a = -1
        if a < 0:
            raise PluginError.about(self.method, f"returned {answer!r}, which is not in the domain of variable {x}")
        return a
