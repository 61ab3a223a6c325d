"""The assumptions of one run. Each keeps a variable to a range, until the run ends."""

from collections.abc import Iterable, Mapping, Sequence

import cython
from cython import address, bint, cast, cclass, cfunc, declare, exceptval, final, void
from cython.cimports.csprun.engine.kernel.domains import Level, Literal
from cython.cimports.csprun.engine.kernel.log import Log
from cython.cimports.csprun.engine.kernel.native import Int
from cython.cimports.csprun.engine.kernel.state import Engine
from cython.cimports.csprun.engine.search.assumptions import Next

FEW_VALUES = declare(Int, 8)
NEVER_TRIED = declare(Int, 0)  # `tried` has 1 more than the index that a variable was last assumed to have


@final
@cclass
class Assumptions:
    """The loop takes them in one of two ways.

    Those that are *imposed* narrow the root, and cost no level. The clauses that are learnt under them leave them out,
    so those are short, but they hold only for this run. Those that are *decided* are the first decisions of the run.
    The clauses then hold globally, and when the assumptions clash, the run ends with a `core` of their variables.
    """

    def __init__(self, engine: Engine) -> None:
        self.engine = engine
        self.domains = engine.domains
        self.variables = self.domains.arena.ints(self.domains.count)
        self.signs = self.domains.arena.ints(self.domains.count)  # 0 for a variable of which nothing is assumed
        self.tried = self.domains.arena.ints(self.domains.count)
        self.core: list[int] = []

    def impose(self, ranges: Iterable[tuple[int, int, int]]) -> bool:
        """Keep each variable from one value to another. If that fails, none of them is kept so."""
        level = self._begin_imposing()
        return self._end_imposing(level, all([self.domains.confine(x, low, high) for x, low, high in ranges]))

    def keep(self, variables: list[int]) -> bool:
        """The same, for their values in the incumbent. One that has lost that value stays free."""
        domains, indexes = self.domains, self.engine.incumbent.indexes
        level = self._begin_imposing()
        x: Int
        for x in variables:
            if domains.has(x, indexes[x]):
                domains.keep_range(x, indexes[x], indexes[x])
        domains.pulse.count(2000 + 30 * len(variables))
        return self._end_imposing(level, True)

    def avoid(self, x: Int) -> bool:
        """The same, for x to have another value than in the incumbent. A wide variable goes to the larger side."""
        domains, a = self.domains, self.engine.incumbent.indexes[x]
        level = self._begin_imposing()
        if not domains.is_interval(x):
            return self._end_imposing(level, domains.remove(x, a))
        if a - domains.first(x) >= domains.last(x) - a:
            return self._end_imposing(level, domains.keep_range(x, 0, a - 1))
        return self._end_imposing(level, domains.keep_range(x, a + 1, domains.last(x)))

    @cfunc
    def _begin_imposing(self) -> Level:
        self.are_imposed = True
        if self.engine.events.logger is not None:
            self.engine.events.logger.assume()
        return self.domains.mark()

    @cfunc
    def _end_imposing(self, level: Level, consistent: bint) -> bint:
        if consistent and self.engine.enforce(-1):
            return True
        self.engine.propagation.forget()
        self.domains.restore(level)
        return False

    def decide(self, ranges: Sequence[tuple[int, int, int]], deadline: Int) -> bool:
        """In a run that learns: each variable is kept from one value to another. The run goes on once they all are.

        Return False, with the core, if one of them lacks all those values already.
        """
        domains, literals = self.domains, []
        for x, low, high in ranges:
            low, high = max(low, domains.min(x)), min(high, domains.max(x))
            first = domains.ceiling(x, low) if low <= high else 1
            last = 0 if low > high else domains.last(x) if high == domains.max(x) else domains.ceiling(x, high + 1) - 1
            if first > last:
                self.core = [x]
                return False
            literals += [(x, first, domains.capacity(x) - 1), (x, 0, last)]
        self._begin(0, False, True, deadline)
        self.literals = literals
        return True

    def decide_bounds(self, variables: Sequence[int], signs: Mapping[int, int], goes_on: bint, deadline: Int) -> None:
        """In a run that learns: each keeps its least value at the root, or its greatest if its sign is negative.

        Unless it `goes_on`, the run ends once they all hold. It ends at the `deadline`, conflict or no conflict.
        """
        self._begin(len(variables), True, goes_on, deadline)
        k: Int
        for k, x in enumerate(variables):
            self.variables[k] = x
            self.signs[x] = 1 if signs[x] > 0 else -1
        self.domains.pulse.spend(100 * self.count)

    def decide_near(self, x: Int, sign: Int, slack: Int, may_go_on: bint, deadline: Int) -> None:
        """x is within so many values of that bound. If x is narrow, the run ends once this holds."""
        domains = self.domains
        self._begin(0, False, may_go_on and domains.size(x) > FEW_VALUES, deadline)
        slack = min(slack, (domains.last(x) - domains.first(x)) // 2)
        if sign > 0:
            self.literals = [(x, 0, domains.first(x) + slack)]
        else:
            self.literals = [(x, domains.last(x) - slack, domains.capacity(x) - 1)]
        self.tried[x] = NEVER_TRIED

    @cfunc
    @exceptval(check=False)
    def _begin(self, count: Int, follow_root: bint, goes_on: bint, deadline: Int) -> void:
        for k in range(self.count):
            self.signs[self.variables[k]] = 0
        self.are_decided = True
        self.count = count
        self.follow_root = follow_root
        self.goes_on = goes_on
        self.deadline = deadline
        self.passed = 0  # how many are known to hold
        self.scanned = 0  # how many of the log's changes are known to break none
        self.domains.pulse.count(2000)

    @cfunc
    @exceptval(-1, check=False)
    def next(self) -> cython.int:
        """The `Next` step, while assumptions are decided."""
        self.engine.future.update()
        if self.engine.future.count == 0 and (self.follow_root or not self.goes_on):
            return Next.BRANCH
        if self.domains.pulse.done() > self.deadline:
            return Next.STOP
        step: cython.int = self._next_bound() if self.follow_root else self._next_range()
        return Next.STOP if step == Next.BRANCH and not self.goes_on else step

    @cfunc
    @exceptval(-1, check=False)
    def _next_range(self) -> cython.int:
        domains = self.domains
        while self.passed < len(self.literals):
            self.literal.x, self.literal.first, self.literal.last = self.literals[self.passed]
            first, last = domains.first(self.literal.x), domains.last(self.literal.x)
            if first > self.literal.last or last < self.literal.first:
                return Next.BROKEN
            if first < self.literal.first or last > self.literal.last:
                return Next.ASSUME
            domains.trail.set(address(self.passed), self.passed + 1)
        return Next.BRANCH

    @cfunc
    @exceptval(-1, check=False)
    def _next_bound(self) -> cython.int:
        domains = self.domains
        if self.passed < self.count and (x := self._broken()) >= 0:
            self.literal = Literal(x, self._cheapest(x), self._cheapest(x))
            return Next.BROKEN
        k: Int
        for k in range(self.passed, self.count):
            x = self.variables[k]
            a = self._cheapest(x)
            domains.pulse.count(4)
            has_moved: bint = self.tried[x] != NEVER_TRIED and self.tried[x] != a + 1
            if has_moved and domains.size(x) > FEW_VALUES:  # its bound may go on rising by ones
                self.core = [x]
                return Next.STOP
            if not domains.fixed(x):
                domains.trail.set(address(self.passed), k)
                self.tried[x] = a + 1
                self.literal = Literal(x, a, a)
                return Next.ASSUME
        domains.trail.set(address(self.passed), self.count)
        return Next.BRANCH

    @cfunc
    @exceptval(check=False)
    def _cheapest(self, x: Int) -> Int:
        root = cast(Log, self.engine.events.recorder).root(x)
        return root.first if self.signs[x] > 0 else root.last

    @cfunc
    @exceptval(-2, check=False)
    def _broken(self) -> Int:
        """A variable that has lost its assumed value, or -1. The sooner that is seen, the smaller is the core."""
        log = cast(Log, self.engine.events.recorder)
        first = max(self.scanned, log.start)
        self.domains.pulse.count(2 * (log.count - first))
        for i in range(first, log.count):
            x = log.changes[i].x
            if self.signs[x] and not self.domains.has(x, self._cheapest(x)):
                return x
        self.domains.trail.set(address(self.scanned), log.count)
        return -1
