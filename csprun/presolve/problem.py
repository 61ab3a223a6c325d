"""A network while it is presolved: what the rules read, and the few changes that they may make."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import cached_property
from typing import TypeVar, cast

from csprun.model.constraints import FALSE, Clause, Constraint, Intension, ReifiedSum, Sum
from csprun.model.domain import Domain
from csprun.model.expressions import Replacing, Variable, variables_in
from csprun.model.network import Implied, Network
from csprun.model.substitution import Affine, Substitutions
from csprun.presolve.freedom import Freedom
from csprun.presolve.justification import Justification
from csprun.presolve.mapping import Mapping
from csprun.presolve.rebuilding import rebuilt
from csprun.presolve.sums import is_plain_sum, multiplied_out

SHORT = 8  # variables. A longer constraint waits until the short ones have settled, so that it is seldom rewritten
CHECKED_EVERY = 256  # constraints
Kind = TypeVar("Kind", bound=Constraint)


class Problem:
    """Variables and the numbers of constraints are those of the given `network`. Each change goes to the proof."""

    def __init__(self, network: Network, check: Callable[[], None], proves: bool, keeps_variables: bool) -> None:
        self.network = network
        self.check = check
        self.justification = Justification(network, proves)
        self.fresh_variables: Sequence[Variable] = ()  # those whose domain is new in this round
        self.notes: dict[Hashable, int] = {}  # for a rule that remembers a constraint from one round to the next
        self._keeps_variables = keeps_variables
        self._constraints = dict(enumerate(network.constraints))  # without those that have been dropped
        self._domains: dict[Variable, Domain] = {}  # those that have been narrowed
        self._substitutions = Substitutions()
        self._implied: list[Implied] = []
        self._outdated: set[int] = set()  # the constraints that still have a replaced variable
        self._fresh: Sequence[int] = ()
        self._changed_variables = list(network.variables)
        self._changed_constraints: tuple[set[int], set[int]] | None = None  # the short, and the long
        self._has_failed = False

    # Reading

    def domain(self, x: Variable) -> Domain:
        return self._domains.get(x, x.domain)

    def constraint(self, c: int) -> Constraint | None:
        """As it is now, or None if it has been dropped."""
        if c in self._outdated:
            self._outdated.remove(c)
            if c in self._constraints:
                self._constraints[c] = self._rewritten(c)
        return self._constraints.get(c)

    def constraints_of(self, *kinds: type[Kind]) -> Iterator[tuple[int, Kind]]:
        """Those of some kinds. Rewriting never changes a constraint's kind."""
        numbers = [c for c, constraint in self._constraints.items() if type(constraint) in kinds]
        return cast(Iterator[tuple[int, Kind]], self._among(numbers))

    def fresh_constraints(self) -> Iterator[tuple[int, Constraint]]:
        """Those that are new in this round, or whose variables have changed since the last."""
        return self._among(self._fresh)

    def as_substituted(self, c: int) -> Constraint:
        """As a proof sees it: the given constraint, with a term in the place of each replaced variable."""
        return Replacing(self._substitutions.term)(self.network.constraints[c])

    def can_replace(self, x: Variable, image: Affine) -> bool:
        domain = x.domain if image.x is None else self.domain(image.x)
        return x not in self._substitutions.replaced and self._freedom.allows(x, image, domain)

    # Changing

    def narrow(self, x: Variable, allowed: Domain, by: int) -> bool:
        """The constraint `by` keeps x to those values. If none is left, the problem fails: return False."""
        narrowed = self.domain(x) & allowed
        if narrowed == self.domain(x):
            return True
        if not narrowed.size:
            self.fail(by)
            return False
        self.justification.narrow(x, narrowed, by)
        self._domains[x] = narrowed
        self._changed_variables.append(x)
        self._note_change(self._users[x])
        return True

    def replace(self, x: Variable, image: Affine, by: Sequence[int]) -> None:
        """Those constraints say that x equals the image, and each value of the image is one of x's."""
        self.justification.substitute(x, image, by)
        self._freedom.replace(x, image)
        self._substitutions.add(x, image)
        users = self._users.pop(x, [])
        self._outdated.update(() if self._has_failed else users)
        self._note_change(users)
        if image.x is not None:
            others = self._users[image.x]
            longer, shorter = (users, others) if len(users) > len(others) else (others, users)
            longer += shorter
            self._users[image.x] = longer

    def drop(self, c: int) -> None:
        """The others imply it, within the domains."""
        del self._constraints[c]

    def fail(self, c: int) -> None:
        """The constraint has no solution within the domains. Nothing else matters then."""
        self._constraints = {c: FALSE}
        self._outdated.clear()
        self._has_failed = True

    def imply(self, constraint: Constraint, source: str) -> None:
        self._implied.append(Implied(constraint, source))

    # Rounds

    def begin_round(self) -> bool:
        """Return whether anything has changed since the last."""
        if self._changed_constraints is None:
            self._changed_constraints = set(), set()
            self._note_change(list(self._constraints))
        short, long = self._changed_constraints
        taken = short if short or self._changed_variables else long
        self._fresh = sorted(taken)
        self.fresh_variables, self._changed_variables = self._changed_variables, []
        taken.clear()
        return bool(self._fresh or self.fresh_variables) and not self._has_failed

    def result(self) -> tuple[Network, Mapping]:
        constraints = dict(self._among(list(self._constraints))) if self._outdated else self._constraints
        return rebuilt(self.network, constraints, self._implied, self._domains, self._substitutions)

    def _among(self, numbers: Sequence[int]) -> Iterator[tuple[int, Constraint]]:
        for count, c in enumerate(numbers):
            if count % CHECKED_EVERY == 0:
                self.check()
            if not self._has_failed and (constraint := self.constraint(c)) is not None:
                yield c, constraint

    def _note_change(self, constraints: Sequence[int]) -> None:
        assert self._changed_constraints
        short, long = self._changed_constraints
        for c in constraints:
            (long if len(self._scopes[c]) > SHORT else short).add(c)

    def _rewritten(self, c: int) -> Constraint:
        constraint = self.as_substituted(c)
        if isinstance(constraint, Intension):
            return Intension.filled(*constraint)
        if isinstance(constraint, Clause | ReifiedSum) or (
            isinstance(constraint, Sum) and is_plain_sum(self.network.constraints[c])
        ):
            return multiplied_out(constraint)
        return constraint

    @cached_property
    def _scopes(self) -> list[set[Variable]]:
        """Of the given constraints."""
        return [set(variables_in(constraint)) for constraint in self.network.constraints]

    @cached_property
    def _users(self) -> dict[Variable, list[int]]:
        users = defaultdict(list)
        for c, scope in enumerate(self._scopes):
            for x in scope:
                users[x].append(c)
        return users

    @cached_property
    def _freedom(self) -> Freedom:
        return Freedom(self.network, self._keeps_variables)
