"""The runs of one worker, as its strategies make them."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

from csprun.engine import propagators
from csprun.engine.context import Context
from csprun.engine.search.bisection import PATIENCE, Bisection
from csprun.engine.search.branch import Branch
from csprun.engine.search.brancher import Brancher
from csprun.engine.search.loop import Loop, Outcome
from csprun.engine.search.resolver import Resolver
from csprun.engine.search.variable_sets import variable_sets

if TYPE_CHECKING:
    from csprun.engine.propagators.scheduling.precedences import Precedences


class Search:
    """`finished` says that the question is settled, and `exhausted` that the latest run left nothing of its tree.

    A target that passes over some costs is an assumption. It ends with its run, unless the search `keeps_target`.
    If the search `yields`, a run that may pause does so at each solution, and then `is_paused`.
    """

    def __init__(self, context: Context, keeps_target: bool, yields: bool) -> None:
        engine = context.engine
        self.sets = variable_sets(context)
        self.branch = Branch(engine, context.options)
        self.assumptions = self.branch.assumptions
        self.loop = Loop(self.branch, keeps_target, yields or not engine.enumerates, self.sets.distinct)
        self.finished = False
        self.exhausted = False
        self.is_paused = False
        self._engine = engine
        self._precedences: Precedences | None = None
        self._incumbent = engine.incumbent
        self._bisection = Bisection(engine.incumbent, _patience(context))
        self._wants_one = not (engine.incumbent.optimises or engine.enumerates)
        self._keeps_target = keeps_target
        self._yields = yields

    def start(self, brancher: Brancher, resolver: Resolver, cutoffs: Iterator[int], budget: int) -> bool:
        """Begin a run, with all that others have found. Return whether there is a consistent root to go on from."""
        return self._catch_up() and bool(self.loop.start(brancher, resolver, cutoffs, budget))

    def rewind(self) -> bool:
        """After a run, go back to the root. Return whether the question is still open."""
        if self._catch_up() and not self.loop.rewind():
            self.explore()
        return not self.finished

    def _catch_up(self) -> bool:
        """Drop the assumptions of the last run. Return whether the question is still open."""
        if self.finished or (self._wants_one and self._incumbent.shared.best):
            self.finished = True
            return False
        self._incumbent.catch_up()
        if self._precedences:
            self._precedences.replace(())
        self._bisection.begin_run()
        if self._incumbent.is_target_assumed() and not self._keeps_target:
            self._bisection.give_up()
            self.assumptions.are_imposed = True  # so that the restart drops what rests on the target
        return True

    def narrow_root(self, narrow: Callable[[], bool]) -> None:
        """After `rewind`, remove values that no better solution has. `narrow` does so, or else returns False."""
        if narrow():
            self.loop.propagate_root()
            self.loop.move_origin()
            self.finished = not self.loop.is_at_consistent_root()
        else:
            self.finished = True

    def offer(self, values: Sequence[int]) -> None:
        """In a run that has begun, find the solution that has these values, if it is one and better than the best."""
        if self.assume([(x, value, value) for x, value in enumerate(values)]):
            self.explore()

    def assume(self, ranges: Iterable[tuple[int, int, int]]) -> bool:
        """For this run, keep each variable from one value to another. If that fails, none of them is assumed."""
        return bool(self.assumptions.impose(ranges))

    def assume_orders(self, orders: Sequence[tuple[int, int, int]]) -> bool:
        """For this run, x + gap ≤ y for each (x, gap, y). If that fails, none of them is assumed."""
        watched = set(self._precedences.watched()) if self._precedences else set()
        variables = {x for before, _, after in orders for x in (before, after)}
        if self._precedences is None or not variables <= watched:
            wider = propagators.Precedences(self._engine.domains, sorted(watched | variables))
            self._engine.propagation.attach([wider], self._precedences)
            self._precedences = wider
        self._precedences.replace(orders)
        if self.assume(()):
            return True
        self._precedences.replace(())
        return False

    def explore(self, may_pause: bool = False) -> None:
        """Explore the tree of the run to its end."""
        self.assumptions.core = []
        self.is_paused = False
        while not self.finished:
            outcome = self.loop.explore()
            self.exhausted = outcome == Outcome.EXHAUSTED and not self.loop.has_given_up
            if outcome == Outcome.SOLUTION:
                self.finished = self._wants_one
                if self._incumbent.optimises:
                    self._bisection.aim_lower()
                if self._yields and may_pause:
                    self.is_paused = True
                    return
            elif outcome == Outcome.STOPPED or self.assumptions.are_imposed:
                return
            elif self._incumbent.is_target_assumed():
                self.loop.retract_refuted()
                self._bisection.aim_higher()
                self.loop.propagate_root()
            else:
                self.finished = True


def _patience(context: Context) -> float:
    """Without learning, a network with no wide variable keeps the tree of textbook branch and bound."""
    if context.plan.has_wide_variables:
        return 0
    return PATIENCE if context.options.learns else math.inf
