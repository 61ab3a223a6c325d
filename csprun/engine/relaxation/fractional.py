"""The variable order that branches where the relaxation's solution is not whole."""

from cython import NULL, bint, cast, cclass, cfunc, declare, double, exceptval, final, void
from cython.cimports.csprun.engine.heuristics.variable_order import VariableOrder
from cython.cimports.csprun.engine.kernel.domains import Literal
from cython.cimports.csprun.engine.kernel.native import Doubles, Int, Words, has_bit
from cython.cimports.csprun.engine.kernel.state import Engine
from cython.cimports.csprun.engine.relaxation.program import LinearProgram
from cython.cimports.libc.math import fabs, floor

from csprun.engine.heuristics.conflict_activity import ConflictActivity

DIVE = declare(Int, 5)  # failures, with which a dive ends
DIVE_EVERY = declare(Int, 2)  # runs
LEAST_RISE = declare(double, 1e-6)


@final
@cclass
class PseudoCosts:
    """For each side of each variable, the mean rise in the bound for a unit of change (Bénichou et al. 1971).

    Side 2 x is the lower of x, and 2 x + 1 the upper. Each begins at the mean of all.
    """

    rises: Doubles
    counts: Doubles
    total: double
    count: double

    def __init__(self, engine: Engine) -> None:
        self.rises = engine.domains.arena.doubles(2 * engine.domains.count)
        self.counts = engine.domains.arena.doubles(2 * engine.domains.count)
        self.total = self.count = LEAST_RISE

    @cfunc
    @exceptval(check=False)
    def observe(self, side: Int, rise: double) -> void:
        self.rises[side] += rise
        self.counts[side] += 1
        self.total += rise
        self.count += 1

    @cfunc
    @exceptval(check=False)
    def expected(self, side: Int, change: double) -> double:
        return LEAST_RISE + change * (self.rises[side] + self.total / self.count) / (self.counts[side] + 1)


@final
@cclass
class Fractional(VariableOrder):
    """The largest product of the rises that pseudo-costs expect on the two sides of a split.

    A run that learns makes that split, and takes the heavier side first. Where there is none, VSIDS chooses.
    With no objective, the activity stands in for the pseudo-costs.
    Every other run begins with a *dive*, which rounds up the variable that is nearest to being so.
    """

    vsids: VariableOrder
    costs: PseudoCosts
    split: Int  # the last index of the lower side
    runs: Int
    restarts: Int  # of the engine, when this run began
    failures: Int  # likewise
    # Of the latest split, for its pseudo-cost: its side and change, and the bound and the counters before it.
    side: Int
    change: double
    bound: double
    split_at_node: Int
    split_at_failure: Int

    def __init__(self, engine: Engine, **parameters: float) -> None:
        VariableOrder.__init__(self, engine)
        self.vsids = ConflictActivity(engine, **parameters, splits=True)
        self.costs = PseudoCosts(engine)
        self.restarts = -1

    @cfunc
    def score(self, x: Int) -> double:
        return self.vsids.score(x)

    @cfunc
    def chooses_helpers(self) -> bint:
        return True

    @cfunc
    @exceptval(check=False)
    def split_point(self, x: Int) -> Int:
        return self.vsids.split_point(x)

    @cfunc
    @exceptval(check=False)
    def _lower_share(self, program: LinearProgram, x: Int) -> double:
        """Of the most even split."""
        domains, listed, j = self.domains, program.listed[x], program.value_column[x]
        self.split = a = domains.first(x)
        if domains.capacity(x) == 2:
            return 1 - program.values[j]
        if listed == NULL:
            if not domains.min(x) <= program.values[j] < domains.max(x):
                return 0
            below: Int = min(max(cast(Int, floor(program.values[j])), domains.min(x)), domains.max(x) - 1)
            self.split = domains.ceiling(x, below + 1) - 1
            return below + 1 - program.values[j]
        share: double = 0
        passed: double = 0
        while a != domains.last(x):
            if listed[domains.next(x, a)] != listed[a]:
                passed += program.values[listed[a]]
                if fabs(passed - 0.5) < fabs(share - 0.5):
                    share, self.split = passed, a
            a = domains.next(x, a)
        return share

    @cfunc
    @exceptval(check=False)
    def _observe(self, bound: double) -> void:
        """The bound at this node, if the latest split has led here. One that fails raises it to the best cost."""
        engine = self.engine
        if self.restarts != engine.restarts:
            self.restarts = engine.restarts
            self.failures = engine.failures
            self.runs += 1
        elif self.change and engine.nodes == self.split_at_node + 1:
            if engine.failures == self.split_at_failure:
                self.costs.observe(self.side, max(bound - self.bound, 0) / self.change)
            elif engine.incumbent.found:
                self.costs.observe(self.side, max(engine.incumbent.best - self.bound, 0) / self.change)
        self.change = 0
        self.bound = bound
        self.split_at_node = engine.nodes
        self.split_at_failure = engine.failures

    @cfunc
    def _merit(self, x: Int, share: double, dives: bint) -> double:
        if dives:
            return 1 - share
        if not self.engine.incumbent.optimises:
            return self.vsids.score(x) * min(share, 1 - share)
        return self.costs.expected(2 * x, 1 - share) * self.costs.expected(2 * x + 1, share)

    @cfunc
    def select(self, among: Words) -> Int:
        engine, domains, chosen = self.engine, self.domains, Literal(-1, 0, 0)
        program: LinearProgram = engine.relaxation.solved if engine.is_relaxed() else None
        is_solved: bint = program is not None and program.optimal and self.sign > 0
        if is_solved:
            self._observe(program.values[program.cost_column] if program.cost_column >= 0 else 0)
        splits: bint = engine.learns and among == NULL and not engine.enumerates
        dives: bint = self.runs % DIVE_EVERY == 1 and engine.failures < self.failures + DIVE
        best: double = -1
        for i in range(program.arity if is_solved else 0):
            x = program.scope[i]
            eligible: bint = splits if x >= domains.originals else among == NULL or has_bit(among, x)
            if eligible and x != program.cost and not domains.fixed(x):
                share = self._lower_share(program, x)
                if 0.001 < share < 0.999 and (merit := self._merit(x, share, dives)) > best:
                    goes_up: bint = dives or share <= 0.5
                    best = merit
                    chosen = (
                        Literal(x, self.split + 1, domains.capacity(x) - 1) if goes_up else Literal(x, 0, self.split)
                    )
                    self.side = 2 * x + goes_up
                    self.change = share if goes_up else 1 - share
        if chosen.x < 0:
            self.vsids.sign = self.sign
            return self.vsids.select(among)
        if splits:
            engine.proposal, engine.proposed_at = chosen, engine.nodes
        return chosen.x
