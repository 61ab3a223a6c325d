"""What every filtering algorithm has in common."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from cython import bint, cclass, cfunc, exceptval, void
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.native import HUGE, Int
from cython.cimports.csprun.engine.kernel.propagator import Cost
from cython.cimports.csprun.engine.kernel.reason import Reason

from csprun.engine.kernel.inequalities import Inequality

if TYPE_CHECKING:
    from csprun.engine.kernel.rows import Rows, Solution


@cclass
class Propagator:
    """Called again after any change in its scope, its own included, unless it ended with `settle()`.

    It must never remove a value that is part of a solution, and must fail when its whole scope is
    fixed to a non-solution. When it computes a result, that must be fixed once the operands are.
    State that lasts between calls is written through the trail.
    """

    @cfunc
    def watch(self, domains: Domains, variables: Sequence[int], cost: Cost) -> void:
        """Every constructor calls this, and may then declare more. The lazy schedule runs cheaper propagators first."""
        self.domains = domains
        self.scope = domains.arena.copy_of(variables)
        self.arity = len(variables)
        self.cost = cost
        self.work = 16 + self.arity * (2 if cost < Cost.COSTLY else 8)
        self.cause = -1  # the variable whose change last woke it
        self.seen = -1  # the clock up to which it has dealt with every change
        self.constraint = -1
        self.wakes_at = HUGE  # a change that leaves its variable more values than this cannot make it prune
        self.listens = self.can_listen = False  # whether `notice` must be called, and whether it saves calls
        self.sums_many = False  # whether its rows are worth a relaxation even where there is no objective

    def watched(self) -> list[int]:
        return [self.scope[i] for i in range(self.arity)]

    def never_back_off(self) -> None:
        """From now on, skip no filtering. A proof needs all that a search may have had."""

    def inequalities(self) -> list[Inequality] | None:
        """If all that it does is to reason on the bounds of a few, it may list them, and is then woken less often."""
        return None

    def implied_inequalities(self) -> list[Inequality]:
        """Some that it enforces on bounds, among which positive cycles are sought."""
        return self.inequalities() or []

    def asked_index(self, x: Int) -> int | None:
        """If it reads of x, a bit set, only whether x has one index, it may name that, and is then woken less often."""
        return None

    def linear_rows(self, lp: "Rows") -> None:
        """Add to the relaxation any linear constraints that this one implies."""

    def violated_rows(self, lp: "Rows", solution: "Solution") -> None:
        """Where those are too many to list, add some that the relaxation's solution violates."""

    @cfunc
    def propagate(self, y: Int) -> bint:
        """Filter the scope after a change of y (-1: of any variables). False means failure."""
        raise NotImplementedError

    @cfunc
    @exceptval(-1, check=False)
    def notice(self, i: Int) -> bint:
        """Position i has changed (-1: a variable that has several). Return whether that calls for `propagate`."""
        return True

    @cfunc
    def explain(self, why: Reason) -> bint:
        """If the constraint has no solution in the domains that `why` shows, state a few facts that suffice for that.

        Return False where no such facts are seen. It is asked again about fewer values, and then `describe` steps in.
        """
        return False

    @cfunc
    def describe(self, why: Reason) -> bint:
        """The explanation that is right for whatever a propagator has done: all that it could read."""
        for i in range(self.arity):
            why.as_it_is(self.scope[i])
        return True

    @cfunc
    @exceptval(check=False)
    def fail_beside(self, y: Int) -> bint:
        """No tuple is left after a change of y: the first variable to be revised is the one wiped out."""
        for i in range(self.arity):
            if self.scope[i] != y and not self.domains.assigned(self.scope[i]):
                return self.domains.fail(self.scope[i])
        return False
