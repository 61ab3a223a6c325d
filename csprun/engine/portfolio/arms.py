"""The neighbourhoods of a run, and their sizes."""

from dataclasses import dataclass

from csprun.engine.neighbourhoods.base import Neighbourhood
from csprun.engine.neighbourhoods.selection import Selection

LEAST_GROWTH = 1.1  # of a size, in one step


@dataclass(eq=False)
class Scope:
    """Variables that neighbourhoods choose among. `size` is that of the latest, which a new one starts from."""

    variables: list[int]
    size: float


@dataclass(eq=False)
class Arm:
    """A kind of neighbourhood in one scope. Its size settles where half of its runs are exhausted."""

    kind: Neighbourhood
    scope: Scope
    share: float
    runs: int = 0
    own_size: float = 0

    @property
    def size(self) -> float:
        return self.own_size or self.scope.size

    def select(self, variables: list[int], size: float) -> Selection:
        engine = self.kind.engine
        engine.pulse.charge(40_000 + 20 * len(variables))
        free = engine.domains.unfixed(variables)
        return self.kind.select(free, int(size)) if free else Selection([], 0)

    def adapt(self, exhausted: bool) -> None:
        """The steps get smaller."""
        self.runs += 1
        growth = max(1 + 1 / (1 + self.runs) ** 0.5, LEAST_GROWTH)
        size = self.size * growth if exhausted else self.size / growth
        self.own_size = self.scope.size = max(min(size, len(self.scope.variables)), 2)


def arms_of(kinds: list[Neighbourhood], decisions: list[list[int]]) -> list[Arm]:
    """Each kind has one share, which its scopes divide."""
    scopes: dict[tuple[int, ...], Scope] = {}
    arms = []
    for kind in kinds:
        own = kind.scopes(decisions)
        for variables in own:
            scope = scopes.setdefault(tuple(variables), Scope(variables, 5 + len(variables) ** 0.5))
            arms.append(Arm(kind, scope, 1 / len(own)))
    return arms
