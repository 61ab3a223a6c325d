"""What may take the place of each variable, given the constraints that it is in."""

from collections import defaultdict
from enum import IntEnum

from csprun.model.constraints import Clause, Constraint, Intension, ReifiedSum, Sum
from csprun.model.domain import Domain
from csprun.model.expressions import Variable, variables_in
from csprun.model.network import Network
from csprun.model.substitution import Affine
from csprun.presolve.sums import is_plain_sum

LARGEST_TERM = 1 << 48  # that a substitution may bring into a sum, so that the sum stays well within 64 bits


class Role(IntEnum):
    """Each allows less than the one before."""

    SUMMAND = 0  # any affine function
    LITERAL = 1  # a Boolean, or its negation
    ARGUMENT = 2  # another variable, or a constant
    KEPT = 3  # nothing


class Freedom:
    """The objective's variables are kept, since a proof's cost is made of them. An annotated one keeps its order."""

    def __init__(self, network: Network, keeps_all: bool) -> None:
        self._roles: dict[Variable, Role] = defaultdict(lambda: Role.KEPT if keeps_all else Role.SUMMAND)
        self._factors: dict[Variable, int] = defaultdict(lambda: 1)  # at least any that it has in a sum
        for constraint in network.constraints:
            self._note(constraint)
        self._limit([network.decision, network.strategy], Role.ARGUMENT)
        self._limit(network.objective, Role.KEPT)

    def _limit(self, item: object, role: Role) -> None:
        for x in variables_in(item):
            self._roles[x] = max(self._roles[x], role)

    def _note(self, constraint: Constraint) -> None:
        if isinstance(constraint, Clause):
            self._limit(constraint, Role.LITERAL)
        elif isinstance(constraint, ReifiedSum) or (isinstance(constraint, Sum) and is_plain_sum(constraint)):
            for term, factor in zip(constraint.terms, constraint.coefficients):
                if isinstance(term, Variable) and isinstance(factor, int):
                    self._factors[term] = max(self._factors[term], abs(factor))
            if isinstance(constraint, ReifiedSum):
                self._limit(constraint.truth, Role.LITERAL)
        elif not isinstance(constraint, Intension):
            self._limit(constraint, Role.ARGUMENT)

    def allows(self, x: Variable, image: Affine, domain: Domain) -> bool:
        """Whether x may be replaced by the image, whose variable has that domain."""
        role = self._roles[x]
        if image.x is None or (image.factor, image.offset) == (1, 0):
            return role < Role.KEPT
        reach = abs(image.factor) * max(-domain.min, domain.max, 1) + abs(image.offset)
        if self._factors[x] * reach > LARGEST_TERM:
            return False
        return role == Role.SUMMAND or (role == Role.LITERAL and (image.factor, image.offset) == (-1, 1))

    def replace(self, x: Variable, image: Affine) -> None:
        """The image's variable takes over all that x was in."""
        if image.x is not None:
            self._limit(image.x, self._roles[x])
            self._factors[image.x] += self._factors[x] * abs(image.factor)
