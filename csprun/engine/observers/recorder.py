"""Keeps what the pictures of a search need, in bounded memory: its first steps whole, and summaries of them all."""

from typing import Any

from cython import bint, cast, cclass, cfunc, declare, final, pointer, sizeof, struct, void
from cython.cimports.csprun.engine.kernel.events import Event, Observer
from cython.cimports.csprun.engine.kernel.native import Int, Ints
from cython.cimports.csprun.engine.kernel.state import Engine

MOST_STEPS = 50_000
DEPTHS = declare(Int, 4096)  # a deeper failure counts as that deep
PERIODS = declare(Int, 256)
BANDS = declare(Int, 160)  # of variables, in their order
Step = struct(run=Int, depth=Int, x=Int, a=Int, sign=Int, outcome=Int)
SIGNS = ("=", "≤", "≥", "≠", ">", "<")
OUTCOMES = ("fails", "holds", "solves")


@final
@cclass
class Recorder(Observer):
    """A step is a decision or a refutation.

    `chosen` counts the decisions in each period and band. When the periods run out, they are merged in pairs.
    """

    engine: Engine
    steps: pointer[Step]
    count: Int
    room: Int
    whole: bint
    depths: Ints
    chosen: Ints
    period: Int  # in decisions
    decisions: Int
    bands: Int
    failures: Ints  # of each constraint

    def __init__(self, engine: Engine) -> None:
        arena = engine.domains.arena
        self.engine, self.room, self.period, self.whole = engine, MOST_STEPS, 1, True
        self.steps = cast(pointer(Step), arena.raw(self.room * sizeof(Step)))
        self.bands = min(engine.domains.originals, BANDS)
        self.depths, self.chosen = arena.ints(DEPTHS + 1), arena.ints(PERIODS * self.bands)
        self.failures = arena.ints(engine.graph.constraints)
        for event in Event.ASSIGNED, Event.REFUTED, Event.WIPED_OUT, Event.SOLVED:
            engine.events.overhear(self, event)

    @cfunc
    def _step(self, x: Int, a: Int, refuted: bint, consistent: bint) -> void:
        engine, literal = self.engine, self.engine.decision
        depth = engine.domains.depth + refuted
        self.depths[min(depth, DEPTHS)] += not consistent
        self.whole &= self.count < self.room
        if self.whole:
            sign: Int = 0 if literal.first == literal.last else 2 if literal.first else 1
            self.steps[self.count] = Step(engine.restarts, depth, x, a, sign + 3 * refuted, consistent)
            self.count += 1

    @cfunc
    def assigned(self, x: Int, a: Int, consistent: bint) -> void:
        self._step(x, a, False, consistent)
        if self.decisions == PERIODS * self.period:
            for k in range(PERIODS * self.bands):
                source = k + k // self.bands * self.bands
                merged: bint = source < PERIODS * self.bands
                self.chosen[k] = self.chosen[source] + self.chosen[source + self.bands] if merged else 0
            self.period *= 2
        self.chosen[self.decisions // self.period * self.bands + x * self.bands // self.engine.domains.originals] += 1
        self.decisions += 1

    @cfunc
    def refuted(self, x: Int, a: Int, consistent: bint) -> void:
        self._step(x, a, True, consistent)

    @cfunc
    def wiped_out(self, x: Int, c: Int, y: Int) -> void:
        self.failures[c] += 1

    @cfunc
    def solved(self) -> void:
        if self.whole and self.count:
            self.steps[self.count - 1].outcome = 2

    def kept(self) -> dict[str, Any]:
        """The fields of a `Recording`. The weights are the weighting's, or else each constraint's failures."""
        engine, steps = self.engine, []
        for k in range(self.count):
            step = self.steps[k]
            value = engine.domains.value(step.x, step.a)
            steps.append((step.run, step.depth, step.x, SIGNS[step.sign], value, OUTCOMES[step.outcome]))
        periods: Int = (self.decisions + self.period - 1) // self.period
        weights = engine.weights
        return {
            "steps": steps,
            "whole": bool(self.whole),
            "depths": [self.depths[depth] for depth in range(DEPTHS + 1)],
            "chosen": [[self.chosen[p * self.bands + b] for b in range(self.bands)] for p in range(periods)],
            "period": self.period,
            "scopes": engine.graph.scopes,
            "weighted": weights is not None,
            "weights": [
                self.failures[c] if weights is None else weights.of(c) for c in range(engine.graph.constraints)
            ],
        }
