"""What lowering makes of a network. It never changes, so any number of engines can be built from it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from csprun.engine.kernel.matrix import Matrix
from csprun.engine.lower.blueprint import Blueprint
from csprun.engine.lower.provenance import Equation, Provenance
from csprun.engine.lower.tabulated import Tabulated
from csprun.engine.lower.thresholds import Thresholds
from csprun.model.domain import Domain
from csprun.model.network import Network

NO_ORIGIN = -1  # of a constraint that is implied, or computes the objective
NO_COST = -1  # in place of the cost and its constraint, where there is no objective

Borrowed = set[tuple[int, int, int]]  # propagators of other constraints: each one's number, and a range of its list


class WeightedSum(NamedTuple):
    """cost = constant + the weighted sum of the variables, by those multiples of those equations."""

    weights: dict[int, int]
    constant: int
    substituted: list[tuple[int, Equation]]


@dataclass(frozen=True, kw_only=True)
class Plan:
    """Its variables are the network's, and then the helpers.

    Its constraints are numbered apart from the network's, one of which may become several.
    """

    network: Network
    thresholds: Thresholds
    domains: Sequence[Domain]
    intervals: frozenset[int]  # the variables that keep only their bounds
    scopes: Sequence[Sequence[int]]
    filters: Sequence[Matrix | Sequence[Blueprint]]
    origins: Sequence[int]  # the network's constraint that each comes from
    borrowed: Mapping[int, Borrowed] | None  # None unless constraints share their helpers
    tables: Sequence[tuple[Sequence[int], Tabulated]]  # each with its scope, if linear rows may be stated
    provenance: Provenance | None  # if there is to be a proof
    cost: int = NO_COST  # the helper to minimise
    cost_constraint: int = NO_COST
    cost_sum: WeightedSum | None = None  # for core-guided search
    spare: range = range(0)  # the helpers that it may define

    @property
    def sign(self) -> int | None:
        """The objective is this times the cost."""
        objective = self.network.objective
        return None if objective is None else 1 if objective.minimise else -1

    @property
    def has_wide_variables(self) -> bool:
        """Whether any of the network's own keeps only its bounds."""
        return any(x < len(self.network.variables) for x in self.intervals)

    def label(self, c: int) -> str:
        return "an implied constraint" if self.origins[c] == NO_ORIGIN else self.network.label(self.origins[c])
