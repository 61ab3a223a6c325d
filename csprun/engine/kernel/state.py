"""The state of one run: all that a heuristic can read."""

from __future__ import annotations

from collections.abc import Callable
from hashlib import blake2b

from cython import NULL, bint, cast, ccall, cclass, cfunc, exceptval, final
from cython.cimports.csprun.engine.kernel.consistency import ArcConsistency
from cython.cimports.csprun.engine.kernel.events import Cause, Event
from cython.cimports.csprun.engine.kernel.incumbent import Incumbent
from cython.cimports.csprun.engine.kernel.native import Words
from cython.cimports.csprun.engine.kernel.propagator import Propagator
from cython.cimports.csprun.engine.kernel.pulse import Pulse
from cython.cimports.csprun.engine.kernel.weights import Weights


@cclass
class Relaxation(Propagator):
    """A propagator so costly that it runs once at a node, after all the others, and never in a look ahead.

    `solved` is its program if that has been solved at this node, and else None.
    """


@final
@cclass
class Engine:
    """`decision` is the one that was made or undone last.

    A variable order may also make a `proposal` of the whole decision, which holds for the node `proposed_at`.
    The statistics that heuristics share are made when one of them first asks: `weights`, `phases` and `learners`.
    """

    def __init__(
        self,
        consistency: ArcConsistency,
        incumbent: Incumbent,
        seed: int,
        preprocessing: ArcConsistency | None = None,
        relaxation: Relaxation | None = None,
        weights: Weights | None = None,
        random_ties: bint = False,
        enumerates: bint = False,
    ) -> None:
        self.propagation = consistency.propagation
        self.domains = self.propagation.domains
        self.graph = self.propagation.graph
        self.future = self.propagation.future
        self.events = self.propagation.events
        self.consistency = consistency
        self.preprocessing = preprocessing
        self.relaxation = relaxation
        self.incumbent = incumbent
        self.seed = seed
        self.random_ties = random_ties
        self.enumerates = enumerates  # whether every solution is wanted
        self.weights = weights
        self.phases = NULL
        self.learners: dict[tuple[Callable, tuple], object] = {}
        self.learns = False  # whether the current run learns clauses
        self.analysis = None  # of the latest conflict; it has no type here, so that only a run that learns imports it
        self.nodes = self.backtracks = self.failures = self.restarts = self.solutions = 0
        self.proposed_at = -1

    @property
    def pulse(self) -> Pulse:
        return self.domains.pulse

    @cfunc
    def stream(self, name: str) -> Words:
        """Random numbers for one component, independent of what the others draw."""
        state = self.domains.arena.words(1)
        state[0] = int.from_bytes(blake2b(f"{self.seed} {name}".encode(), digest_size=8).digest(), "little")
        return state

    @cfunc
    def learner(self, kind: Callable, parameters: tuple) -> object:
        """Statistics that a variable order and a value order share, if their parameters agree."""
        if (kind, parameters) not in self.learners:
            self.learners[kind, parameters] = kind(self, *parameters)
        return self.learners[kind, parameters]

    @ccall
    def learnt_weights(self) -> Weights:
        """The weights that the weighting updates. They exist only if something asks for them."""
        if self.weights is None:
            self.weights = Weights(self.graph, self.future, 1, True)
        return self.weights

    @ccall
    def root(self) -> bint:
        """Make the root consistent."""
        consistent: bint = self.preprocessing is None or self.preprocessing.root()
        if not (consistent and self.consistency.root() and (self.relaxation is None or self._relax())):
            self.failures += 1
            return False
        self.events.tell(Event.STARTED, 0, 0, 0)
        return True

    @cfunc
    @exceptval(-1, check=False)
    def _impose_bound(self) -> bint:
        incumbent = self.incumbent
        if not self.domains.confine(incumbent.cost, incumbent.floor, incumbent.target):
            self.propagation.forget()
            return False
        self.events.imposed(Cause.OBJECTIVE_BOUND)
        return self.consistency.maintained or self.propagation.alone(incumbent.constraint)

    @cfunc
    @exceptval(-1, check=False)
    def _relax(self) -> bint:
        return cast(Relaxation, self.relaxation).propagate(-1) and (
            self.domains.queue.empty() or self.consistency.enforce(-1)
        )

    def count_on_from(self, other: Engine) -> None:
        """Two engines that take turns in one run keep one count, but for their solutions."""
        self.nodes = other.nodes
        self.backtracks = other.backtracks
        self.failures = other.failures
        self.restarts = other.restarts

    def count_solutions(self, number: int) -> None:
        """Those that another engine of the run has found."""
        self.solutions += number

    def order_matters(self) -> bool:
        """Whether anything can tell one order of revisions from another."""
        telling = 1 << Event.REVISING | 1 << Event.PRUNED | 1 << Event.WIPED_OUT
        return bool(self.events.listened & telling) or self.weights is not None
