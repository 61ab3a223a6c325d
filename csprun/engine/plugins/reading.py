"""The part of a plugin's `state` that reads and narrows the engine. `csprun.plugins.State` documents the methods."""

import operator
from array import array
from collections.abc import Sequence
from typing import Any

from cython import bint, cast, ccall, cclass, cfunc, double, exceptval, size_t, void
from cython.cimports.csprun.engine.kernel.native import Int, Ints
from cython.cimports.csprun.engine.kernel.state import Engine
from cython.cimports.csprun.engine.kernel.weights import Weights
from cython.cimports.csprun.engine.plugins.reading import Phase
from cython.cimports.libc.math import INFINITY


class WipeOut(BaseException):
    """Ends a plugin's `propagate`."""


@cclass
class Reading:
    """`shown` has the domains that are read. While a propagator explains, those are the earlier ones of `why`.

    The `journal` has what built-in orders have answered a compiled call, for the interpreter if that call gives up.
    """

    def __init__(self, engine: Engine) -> None:
        self.engine, self.domains, self.phase = engine, engine.domains, Phase.STARTING
        self.orders: list[object] = []  # those that must hear of changes in the plugins' data
        self.fixings: list[object] = []
        self.journal: list[object] = []
        self.shown, self.pruning, self.bridge.cause = self.domains.now, -1, -1
        self.why: Any = None
        self.fallbacks: object = None  # a Counter, if someone asks where compiled code gives up
        self.in_scope = self.domains.arena.ints(self.domains.originals)
        self.trials = self.interpreting = self.disturbances = self.revision = self.constraint = 0
        self.wiped = self.compiled = self.ended = False

    def move_to(self, engine: Engine) -> None:
        """The same domains, with the plugins' own constraints too."""
        self.engine = engine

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

    @cfunc
    def _weights(self) -> Weights:
        return self.engine.learnt_weights()

    @cfunc
    @exceptval(check=False)
    def catch_up(self) -> Int:
        """Update the future variables if the domains have changed, and return a number that then changes too."""
        engine, seen = self.engine, self.seen
        if (
            seen[0] != self.domains.clock + 1
            or seen[1] != self.domains.depth
            or seen[2] != engine.backtracks + engine.restarts + engine.solutions
        ):
            self.seen[0], self.seen[1] = self.domains.clock + 1, self.domains.depth
            self.seen[2] = engine.backtracks + engine.restarts + engine.solutions
            self.revision += 1
            engine.future.update()
        return self.revision

    def is_interpreting(self) -> bool:
        """Whether the code that is calling is the interpreter's."""
        return not self.compiled

    @cfunc
    def recalled(self, answer: object) -> Any:
        """Note a built-in order's answer, if it is to compiled code."""
        if self.compiled:
            self.journal.append(answer)
        return answer

    @ccall
    def disturb(self) -> void:
        """Python code has run, which may have changed anything of the plugins'."""
        self.bridge.epoch += 1
        self.disturbances += 1

    # Domains

    def size(self, x: Int, /) -> int:
        return self.shown[self._variable(x)].size

    def bounds(self, x: Int, /) -> tuple[int, int]:
        return self.shown[self._variable(x)].min, self.shown[x].max

    def values(self, x: Int, /) -> Sequence[int]:
        if self.domains.is_interval(self._variable(x)):
            return range(self.shown[x].min, self.shown[x].max + 1)
        found = array("q", bytes(8 * self.shown[x].size))
        self.list_values(x, cast(Ints, cast(size_t, found.buffer_info()[0])))
        return found.tolist()

    @cfunc
    @exceptval(check=False)
    def list_values(self, x: Int, out: Ints) -> Int:
        """Of a bit set. Return how many they are."""
        a = self.shown[x].first
        for k in range(self.shown[x].size):
            out[k], a = self.domains.value(x, a), self.domains.next(x, a) if self.why is None else self.why.next(x, a)
        return self.shown[x].size

    @cfunc
    @exceptval(check=False)
    def has(self, x: Int, value: Int) -> bint:
        return (
            self.domains.contains(x, value)
            if self.why is None
            else self.shown[x].size > 0 and self.why.contains(x, value)
        )

    def contains(self, x: Int, value: object, /) -> bool:
        return self.has(self._variable(x), _clamped(value))

    def is_future(self, x: Int, /) -> bool:
        return self.size(x) > 1 or self.shown[x].assigned < self.engine.future.singletons_count

    def shrunk(self) -> list[tuple[int, int]]:
        domains = self.domains
        count: Int = domains.list_shrunk() if domains.depth else 0
        return sorted([(domains.shrunk[k], domains.shrunk_from[domains.shrunk[k]]) for k in range(count)])

    def objective_bounds(self) -> tuple[int, int] | None:
        incumbent = self.engine.incumbent
        if not incumbent.optimises:
            return None
        low, high = self.domains.min(incumbent.cost), self.domains.max(incumbent.cost)
        return (low, high) if incumbent.sign > 0 else (-high, -low)

    # Constraints and weights

    def constraints(self, x: Int, /) -> list[int]:
        links = self.engine.graph.links_of(self._variable(x))
        return [links[i].constraint for i in range(self.engine.graph.degree(x))]

    def weight(self, c: Int, /) -> float:
        return self._weights().of(self._constraint(c))

    def weighted_degree(self, x: Int, /) -> float:
        self._weights()
        return self.degree(self._variable(x))

    @cfunc
    @exceptval(check=False)
    def degree(self, x: Int) -> double:
        self.catch_up()
        if not self.engine.weights.flips.empty():
            self.engine.weights.update()
        return self.engine.weights.degree(x)

    def add_weight(self, c: Int, amount: double) -> None:
        if not 0 <= self._weights().of(self._constraint(c)) + amount < INFINITY:
            raise ValueError(f"adding {amount} would leave a weight that is negative or not finite")
        self.gain(c, amount)

    @cfunc
    @exceptval(check=False)
    def gain(self, c: Int, amount: double) -> void:
        self.engine.weights.incremental &= amount == cast(Int, amount)
        self.engine.weights.add(c, amount)

    # Narrowing, by a propagator

    def remove(self, x: Int, value: object, /) -> None:
        if not self.narrow(self._variable(x), _clamped(value), _clamped(value), False):
            raise WipeOut

    def restrict(self, x: Int, low: object, high: object, /) -> None:
        if not self.narrow(self._variable(x), _clamped(low), _clamped(high), True):
            raise WipeOut

    @cfunc
    @exceptval(-1, check=False)
    def narrow(self, x: Int, low: Int, high: Int, keep: bint) -> bint:
        if self.phase != Phase.NARROWING:
            raise RuntimeError("only a propagator's `propagate` may narrow a domain")
        if self.in_scope[x] != self.constraint + 1:
            raise ValueError(f"variable {x} is not in the scope of this constraint")
        self.wiped |= not (self.domains.confine(x, low, high) if keep else self.domains.exclude(x, low))
        return not self.wiped

    # Trials

    @ccall
    def open_trial(self, x: Int, low: object, high: object) -> bint:
        """It opens a level, whatever it returns."""
        engine, domains = self.engine, self.domains
        least: Int = max(_clamped(low), domains.min(self._variable(x)))
        most: Int = min(_clamped(high), domains.max(x))
        if self.phase != Phase.TRYING:
            raise RuntimeError("a trial needs domains that are propagated and have not failed")
        domains.reserve(domains.depth + 1)
        self.trials, self.phase = self.trials + 1, Phase.READING
        first = domains.next(x, domains.ceiling(x, least) - 1) if least <= most else -1
        if first < 0 or domains.value(x, first) > most:
            domains.push()
            return False
        consistent = engine.consistency.test(
            x, first, domains.ceiling(x, most + 1) - 1 if most < domains.max(x) else domains.last(x)
        )
        if consistent and engine.incumbent.optimises and not engine.consistency.maintained:
            consistent = engine.propagation.alone(engine.incumbent.constraint)
        self.phase = Phase.TRYING if consistent else Phase.READING
        return consistent

    @ccall
    def close_trial(self) -> void:
        self.domains.pop()
        self.trials, self.phase = self.trials - 1, Phase.TRYING
        self.seen[0] = 0
        self.catch_up()

    # Counters

    @property
    def best(self) -> int | None:
        return self.engine.incumbent.objective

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

    @property
    def seed(self) -> int:
        return self.engine.seed


@cfunc
def _clamped(value: Any) -> Int:
    """Any integer, as one that lies on the same side of every domain."""
    return max(min(operator.index(value), 2**62), -(2**62))
