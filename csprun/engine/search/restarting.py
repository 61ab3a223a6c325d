"""Restarts: when they come, what they undo, and the nogoods that they leave."""

from collections.abc import Iterator

from cython import bint, cast, cclass, cfunc, final, pointer, sizeof, void
from cython.cimports.csprun.engine.events import Event
from cython.cimports.csprun.engine.heuristics.variable_order import VariableOrder
from cython.cimports.csprun.engine.memory import resized
from cython.cimports.csprun.engine.native import Int
from cython.cimports.csprun.engine.propagators.nogoods import Move, Nogoods
from cython.cimports.csprun.engine.search.lns import Lns
from cython.cimports.csprun.engine.state import Engine
from cython.cimports.libc.stdlib import free


@cclass
class Policy:
    """A run ends at the first backtrack, from its cutoff on, at which the policy agrees."""

    def __init__(self, cutoffs: Iterator[int]) -> None:
        self.cutoffs = cutoffs

    @cfunc
    def cutoff(self) -> Int:
        return next(self.cutoffs)

    @cfunc
    def agrees(self) -> bint:
        return True


@cclass
class Turns:
    """Says which runs learn clauses. Here none does."""

    @cfunc
    def choose(self, dived: bint) -> void:
        """A run is about to begin, perhaps after a dive."""

    @cfunc
    def cutoff(self) -> Int:
        """Its own for this run, or -1 for the restart policy's."""
        return -1

    @cfunc
    def mark(self) -> Int:
        return 0

    @cfunc
    def forget(self, mark: Int) -> void:
        """Drop what has been learnt since the mark."""


@final
@cclass
class Restarting:
    """With nogoods it keeps the current branch.

    `root` is where the current run began. `origin` is the last root that relied on no target but the best cost.
    """

    def __init__(self, engine: Engine, policy: Policy, on_failures: bint, nogoods: bint) -> None:
        self.engine, self.policy, self.on_failures = engine, policy, on_failures
        self.nogoods = engine.propagation.nogoods = Nogoods(engine.domains) if nogoods else None
        self.length = self.room = self.restart_at = 0
        self.lns: Lns = None
        self.turns, self.origin_mark, self.root_mark, self.own_cutoff = Turns(), 0, 0, True
        self.retreats = False  # whether a restart gives up a target that asks for more than any improvement

    def __dealloc__(self) -> None:
        free(self.branch)

    def probe_first(self, order: VariableOrder, runs: Int, freeze: bint) -> None:
        """Make the first runs with another order. After them, the weights may be frozen."""
        self.probing, self.probes, self.freezes = order, runs, freeze

    @cfunc
    def _grow(self) -> void:
        self.branch = cast(pointer(Move), resized(self.branch, (2 * self.room + 64) * sizeof(Move)))
        self.room = 2 * self.room + 64

    @cfunc
    def begin(self) -> void:
        self._mark_root()
        self.origin = self.root
        self.turns.choose(False)
        self.start_run()

    @cfunc
    def _mark_root(self) -> void:
        self.root, self.root_mark = self.engine.domains.mark(), self.turns.mark()
        if self.retreats:
            self.origin, self.origin_mark = self.root, self.root_mark
        if self.engine.bound is not None:
            self.engine.bound.note_root()

    @cfunc
    def start_run(self) -> void:
        cutoff = self.turns.cutoff()
        self.length, self.own_cutoff = 0, cutoff < 0
        self.restart_at = self.effort() + (self.policy.cutoff() if self.own_cutoff else cutoff)

    @cfunc
    def start_over(self) -> void:
        """Forget all that has been deduced since the origin."""
        self.engine.domains.restore(self.origin)
        self.root, self.length = self.origin, 0
        self.turns.forget(self.origin_mark)
        if self.nogoods is not None and not self.retreats:
            self.nogoods.forget()

    @cfunc
    def restart(self, exhausted: bint) -> bint:
        """Even the values refuted at the root come back, unless nogoods or clauses are learnt.

        Only a dive can be exhausted. What a dive deduces holds only in its neighbourhood.
        """
        engine, domains = self.engine, self.engine.domains
        domains.queue.clear()
        while domains.depth:
            domains.pop()
        dived = self.is_diving()
        if dived or not engine.learns:
            domains.restore(self.root)
        engine.restarts += 1
        if dived:
            self.length = 0
            self.turns.forget(self.root_mark)
        elif self.probes:
            self.probes -= 1
            if self.probes == 0 and self.freezes and engine.weights is not None:
                engine.weights.frozen = True
        if self.lns is not None:
            self.lns.conclude(exhausted)
        if self.retreats and engine.bound.was_too_low():
            engine.bound.retreat()
            self.start_over()
        if self.nogoods is not None and not self.nogoods.learn(self.branch, 0 if engine.learns else self.length):
            engine.failures += 1
            return False
        self.turns.choose(dived)
        if self.lns is None:
            self.start_run()
        if not engine.enforce(-1):
            return False
        self._mark_root()
        engine.events.tell(Event.RESTARTED, 0, 0, 0)
        if self.lns is not None and self.lns.dive():
            self.length, self.restart_at, self.own_cutoff = 0, self.effort() + self.lns.cutoff, False
        elif self.lns is not None:
            self.start_run()
        return True
