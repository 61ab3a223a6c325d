"""The runs of one worker, as its strategies make them."""

import math
from collections.abc import Iterable, Iterator

from csprun.engine.context import Context
from csprun.engine.search.bisection import PATIENCE, Bisection
from csprun.engine.search.branch import Branch
from csprun.engine.search.brancher import Brancher
from csprun.engine.search.loop import Loop, Outcome
from csprun.engine.search.resolver import Resolver
from csprun.engine.search.variable_sets import variable_sets


class Search:
    """`finished` says that the question is settled, and `exhausted` that the latest run left nothing of its tree.

    A target that passes over some costs is an assumption. It ends with its run, unless the search `keeps_target`.
    If the search `yields`, `explore` pauses at each solution.
    """

    def __init__(self, context: Context, keeps_target: bool, yields: bool) -> None:
        engine = context.engine
        self.sets = variable_sets(context)
        self.branch = Branch(engine, context.options)
        self.assumptions = self.branch.assumptions
        self.loop = Loop(self.branch, keeps_target, yields or not engine.enumerates, self.sets.distinct)
        self.finished = False
        self.exhausted = False
        self._incumbent = engine.incumbent
        self._bisection = Bisection(engine.incumbent, _patience(context))
        self._wants_one = not (engine.incumbent.optimises or engine.enumerates)
        self._keeps_target = keeps_target
        self._yields = yields

    def start(self, brancher: Brancher, resolver: Resolver, cutoffs: Iterator[int], budget: int) -> bool:
        """Begin a run, with all that others have found. Return whether there is a consistent root to go on from."""
        if self.finished or (self._wants_one and self._incumbent.shared.solutions):
            self.finished = True
            return False
        self._incumbent.catch_up()
        self._bisection.begin_run()
        if self._incumbent.is_target_assumed() and not self._keeps_target:
            self._bisection.give_up()
            self.assumptions.are_imposed = True  # so that the restart drops what rests on the target
        return bool(self.loop.start(brancher, resolver, cutoffs, budget))

    def assume(self, ranges: Iterable[tuple[int, int, int]]) -> bool:
        """For this run, keep each variable from one value to another. If that fails, none of them is assumed."""
        return bool(self.assumptions.impose(ranges))

    def explore(self) -> Iterator[None]:
        """Explore the tree of the run to its end."""
        self.assumptions.core = []
        while not self.finished:
            outcome = self.loop.explore()
            self.exhausted = outcome == Outcome.EXHAUSTED
            if outcome == Outcome.SOLUTION:
                self.finished = self._wants_one
                if self._incumbent.optimises:
                    self._bisection.aim_lower()
                if self._yields:
                    yield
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
