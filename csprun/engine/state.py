"""The state of one run: all that a heuristic can read."""

from collections.abc import Sequence
from hashlib import blake2b
from typing import Any

from cython import NULL, bint, ccall, cclass, cfunc, exceptval, final
from cython.cimports.csprun.engine.consistency.arc import ArcConsistency
from cython.cimports.csprun.engine.domains import Domains
from cython.cimports.csprun.engine.events import Cause, Event, Events
from cython.cimports.csprun.engine.future import Future
from cython.cimports.csprun.engine.graph import Graph
from cython.cimports.csprun.engine.incumbent import Incumbent
from cython.cimports.csprun.engine.native import Words
from cython.cimports.csprun.engine.propagation import Propagation
from cython.cimports.csprun.engine.pulse import Pulse
from cython.cimports.csprun.engine.weights import Weights


@final
@cclass
class Engine:
    """`assemble` gives it its propagation and its consistency. `decision` is the one made or undone last.

    A variable order may also make a `proposal` of the whole decision, which holds for the node `proposed_at`.
    """

    def __init__(
        self,
        domains: Domains,
        scopes: Sequence[Sequence[int]],
        branch_on_singletons: bint,
        seed: int,
        random_ties: bint,
    ) -> None:
        self.domains = domains
        self.graph = Graph(domains.arena, domains.originals, scopes)
        self.future = Future(domains, branch_on_singletons)
        self.events = Events(domains.pulse)
        self.weights: Weights = None
        self.propagation: Propagation = None
        self.consistency: ArcConsistency = None
        self.preprocessing: ArcConsistency = None
        self.incumbent = Incumbent(domains)
        # These three stay untyped or raw, so that a run without them does not import them.
        self.analysis: Any = None  # of the latest conflict, once a run has learnt
        self.relaxation: Any = None  # the linear program, at a node where it has been solved
        self.phases = NULL  # the saved phases, if any are
        self.learns = self.enumerates = False  # whether this run learns clauses; whether every solution is wanted
        self.nodes = self.backtracks = self.failures = self.restarts = self.solutions = 0
        self.proposed_at = -1
        self.seed, self.random_ties = seed, random_ties
        self.learners: dict[tuple[Any, ...], Any] = {}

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
    def learner(self, kind: Any, parameters: tuple) -> Any:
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
        if (self.preprocessing is not None and not self.preprocessing.root()) or not self.consistency.root():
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

    def order_matters(self) -> bool:
        """Whether anything can tell one order of revisions from another."""
        telling = 1 << Event.REVISING | 1 << Event.PRUNED | 1 << Event.WIPED_OUT
        return bool(self.events.subscribed & telling) or self.weights is not None
