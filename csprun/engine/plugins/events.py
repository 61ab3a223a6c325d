"""Passes on the events whose methods a plugin has overridden, with values in place of indexes."""

from collections.abc import Collection
from typing import Any

from cython import bint, cast, cclass, cfunc, final, void
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.events import Event, Observer
from cython.cimports.csprun.engine.kernel.native import Int, Pointer
from cython.cimports.csprun.engine.plugins.calling import Method, Plugin
from cython.cimports.csprun.engine.plugins.reading import Phase, Reading

from csprun.plugins.reach import reads_its_argument


@final
@cclass
class UserEvents(Observer):
    domains: Domains
    state: Reading
    clauses: Any  # None, unless the plugin looks at the clauses
    methods: list

    def __init__(self, plugin: Plugin, overridden: Collection[str]) -> None:
        self.domains, self.methods = plugin.state.domains, [None] * (Event.RESTARTED + 1)
        self.state = plugin.state
        if "clause_learnt" in overridden and reads_its_argument(plugin.user.clause_learnt):
            from csprun.engine.learning.statements import PluginClauses

            self.clauses = PluginClauses(self.domains)
        events = {
            "root_propagated": Event.STARTED,
            "deciding": Event.DECIDING,
            "assigned": Event.ASSIGNED,
            "refuted": Event.REFUTED,
            "backtracked": Event.BACKTRACKED,
            "pruned": Event.PRUNED,
            "wiped_out": Event.WIPED_OUT,
            "clause_learnt": Event.LEARNT,
            "solved": Event.SOLVED,
            "restarted": Event.RESTARTED,
        }
        for name, event in events.items():
            if name in overridden:
                self.methods[event] = Method(plugin, name)
                plugin.state.engine.events.listen(self, event)

    @cfunc
    def _tell(self, event: Int, settled: bint, p: Int, q: Int, r: Int) -> void:
        cast(Method, self.methods[event]).call(Phase.TRYING if settled else Phase.READING, p, q, r)

    @cfunc
    def started(self) -> void:
        self._tell(Event.STARTED, True, 0, 0, 0)

    @cfunc
    def deciding(self, x: Int, a: Int) -> void:
        self._tell(Event.DECIDING, True, x, self.domains.value(x, a), 0)

    @cfunc
    def assigned(self, x: Int, a: Int, consistent: bint) -> void:
        self._tell(Event.ASSIGNED, consistent, x, self.domains.value(x, a), consistent)

    @cfunc
    def refuted(self, x: Int, a: Int, consistent: bint) -> void:
        self._tell(Event.REFUTED, consistent, x, self.domains.value(x, a), consistent)

    @cfunc
    def backtracked(self, x: Int) -> void:
        self._tell(Event.BACKTRACKED, True, x, 0, 0)

    @cfunc
    def pruned(self, x: Int, c: Int, count: Int, y: Int) -> void:
        state = self.state
        state.bridge.cause, state.pruning, state.pruned_count = y if y < self.domains.originals else -1, x, count
        self._tell(Event.PRUNED, False, x, c, count)
        state.bridge.cause = state.pruning = -1

    @cfunc
    def wiped_out(self, x: Int, c: Int, y: Int) -> void:
        self.state.bridge.cause = y if y < self.domains.originals else -1
        self._tell(Event.WIPED_OUT, False, x, c, 0)
        self.state.bridge.cause = -1

    @cfunc
    def learnt(self) -> void:
        clause = () if self.clauses is None else self.clauses.clause(self.state.engine.analysis)
        self._tell(Event.LEARNT, False, cast(Int, cast(Pointer, clause)), 0, 0)

    @cfunc
    def solved(self) -> void:
        self._tell(Event.SOLVED, True, 0, 0, 0)

    @cfunc
    def restarted(self) -> void:
        self._tell(Event.RESTARTED, True, 0, 0, 0)
