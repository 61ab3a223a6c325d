"""The depth-first search: decisions, backtracking, restarts, and branch and bound."""

from collections.abc import Callable, Iterator, Sequence

from cython import NULL, bint, cast, cclass, cfunc, declare, final, pointer, sizeof, struct, void
from cython.cimports.csprun.engine.domains import Domains, Level
from cython.cimports.csprun.engine.events import Event, Events
from cython.cimports.csprun.engine.heuristics.value_order import ValueOrder
from cython.cimports.csprun.engine.heuristics.variable_order import VariableOrder
from cython.cimports.csprun.engine.memory import resized
from cython.cimports.csprun.engine.native import HUGE, Int, Ints, Words, set_bit, words_for
from cython.cimports.csprun.engine.propagators.nogoods import Literal, Nogoods
from cython.cimports.csprun.engine.state import Engine
from cython.cimports.libc.stdlib import free

from csprun.errors import Stopped

Decision = struct(x=Int, a=Int, solutions=Int, branch_length=Int)


@final
@cclass
class Search:
    """`assemble` sets the public attributes, and calls the other methods that it needs, before `run`."""

    engine: Engine
    domains: Domains
    events: Events
    variables = declare(VariableOrder, visibility="readonly")
    values = declare(ValueOrder, visibility="readonly")
    d_way = declare(bint, visibility="public")
    counts_all = declare(bint, visibility="public")
    restarts_on_failures = declare(bint, visibility="public")
    node_limit = declare(Int, visibility="public")
    backtrack_limit = declare(Int, visibility="public")
    preferred: Words
    decisions: pointer[Decision]
    best: Ints

    cutoffs: Iterator[int]
    restart_at: Int
    root: Level
    probing: VariableOrder
    probes: Int
    freezes: bint

    nogoods: Nogoods
    branch: pointer[Literal]
    branch_length: Int
    branch_room: Int

    cost: Int  # the variable to minimise, or -1
    cost_constraint: Int
    best_cost = declare(Int, visibility="readonly")
    target: Int  # the highest cost that is sought
    stride: Int  # how far below the best cost that is; 0 while it may only be 1
    proven: Int  # no solution costs less
    on_improvement: Callable[[int], None]

    def __init__(self, engine: Engine, variables: VariableOrder, values: ValueOrder, cutoffs: Iterator[int]) -> None:
        self.engine, self.domains, self.events = engine, engine.domains, engine.events
        self.variables, self.values, self.cutoffs = variables, values, cutoffs
        self.node_limit = self.backtrack_limit = self.best_cost = self.target = HUGE
        self.cost = -1
        self.decisions = cast(pointer(Decision), self.domains.arena.raw(self.domains.originals * sizeof(Decision)))
        self.best = self.domains.arena.ints(self.domains.originals)

    def __dealloc__(self) -> None:
        free(self.branch)

    def minimise(self, cost: Int, constraint: Int, on_improvement: Callable[[int], None]) -> None:
        self.cost, self.cost_constraint, self.on_improvement = cost, constraint, on_improvement
        self.proven = self.domains.min(cost)
        self.stride = any([self.domains.is_interval(x) for x in range(self.domains.originals)])

    def prefer(self, variables: Sequence[int]) -> None:
        """Branch on these before any other."""
        self.preferred = self.domains.arena.words(words_for(self.domains.originals))
        for x in variables:
            set_bit(self.preferred, x)

    def probe_first(self, order: VariableOrder, runs: Int, freeze: bint) -> None:
        """Make the first runs with another order. After them, the weights may be frozen."""
        self.probing, self.probes, self.freezes = order, runs, freeze

    def record_nogoods(self) -> None:
        self.nogoods = self.engine.propagation.nogoods = Nogoods(self.domains)

    def solution(self) -> list[int] | None:
        """The first solution found, or the best."""
        return [self.best[x] for x in range(self.domains.originals)] if self.engine.solutions else None

    def run(self) -> None:
        """Return when the question is settled. A limit raises `Stopped`."""
        if not self.engine.root():
            return
        self.root = origin = self.domains.mark()
        self._start_run()
        while True:
            x = self._select()
            if x >= 0:
                consistent = self._decide(x)
            else:
                self._record_solution()
                if self.cost < 0 and not self.counts_all:
                    return
                consistent = False
            while not consistent:
                if self.domains.depth:
                    consistent = self._backtrack()
                elif self.target < self.best_cost - 1 and self.engine.solutions:
                    consistent = self._aim_higher(origin)
                else:
                    return

    @cfunc
    def _select(self) -> Int:
        self.engine.future.update()
        if self.engine.future.count == 0:
            return -1
        order: VariableOrder = self.probing if self.probes else self.variables
        x = order.select(self.preferred)
        return x if x >= 0 else order.select(NULL)

    @cfunc
    def _decide(self, x: Int) -> bint:
        engine, domains = self.engine, self.domains
        if engine.nodes >= self.node_limit or (engine.backtracks >= self.backtrack_limit > 0):
            raise Stopped("LIMIT")
        domains.pulse.spend(256)
        if domains.fixed(x):
            a = domains.first(x)
        else:
            a = self._select_end(x) if domains.is_interval(x) else self.values.select(x)
        self.events.tell(Event.DECIDING, x, a, 0)
        self.decisions[domains.depth] = Decision(x, a, engine.solutions, self.branch_length)
        self._extend_branch(x, a)
        engine.nodes += 1
        domains.push()
        domains.decide(x, a)
        consistent = self._enforce(x)
        self.events.tell(Event.ASSIGNED, x, a, consistent)
        return consistent

    @cfunc
    def _enforce(self, x: Int) -> bint:
        engine = self.engine
        consistent: bint = self.cost < 0 or self.domains.confine(self.cost, self.proven, self.target)
        if not consistent:
            engine.propagation.forget()
        elif self.cost >= 0 and not engine.consistency.maintained:
            consistent = engine.propagation.alone(self.cost_constraint)
        consistent = consistent and engine.consistency.enforce(x)
        engine.failures += not consistent
        return consistent

    @cfunc
    def _backtrack(self) -> bint:
        """Undo the latest decision and take its alternative. False means that this level has failed too."""
        engine, domains = self.engine, self.domains
        decision = self.decisions[domains.depth - 1]
        x, a = decision.x, decision.a
        failed: bint = decision.solutions == engine.solutions
        if failed and engine.backtracks >= self.backtrack_limit:
            raise Stopped("LIMIT")
        domains.pop()
        self.branch_length = decision.branch_length
        self._extend_branch(~x, a)
        if failed:
            engine.backtracks += 1
            self.events.tell(Event.BACKTRACKED, x, 0, 0)
        if domains.fixed(x):
            return False
        domains.remove(x, a)
        if self._effort() >= self.restart_at:
            return self._restart()
        if self.d_way:
            domains.queue.clear()
            self.events.tell(Event.REFUTED, x, a, True)
            return self._decide(x)
        consistent = self._enforce(-1)
        if consistent and domains.is_interval(x) and engine.consistency.maintained:
            consistent = self._shave(x, a < domains.first(x))
        self.events.tell(Event.REFUTED, x, a, consistent)
        return consistent

    @cfunc
    def _record_solution(self) -> void:
        if self.cost >= 0 or self.engine.solutions == 0:
            for x in range(self.domains.originals):
                self.best[x] = self.domains.min(x)
        self.engine.solutions += 1
        if self.counts_all:
            self.restart_at = HUGE  # a new run would count this solution again
        if self.cost >= 0:
            self.best_cost = self.domains.min(self.cost)
            self._aim()
            self.on_improvement(self.best_cost)
        self.events.tell(Event.SOLVED, 0, 0, 0)

    # Restarts

    @cfunc
    def _effort(self) -> Int:
        return self.engine.failures if self.restarts_on_failures else self.engine.backtracks

    @cfunc
    def _start_run(self) -> void:
        self.branch_length = 0
        self.restart_at = self._effort() + next(self.cutoffs)

    @cfunc
    def _extend_branch(self, x: Int, a: Int) -> void:
        if self.nogoods is None:
            return
        if self.branch_length == self.branch_room:
            self.branch = cast(pointer(Literal), resized(self.branch, (2 * self.branch_room + 64) * sizeof(Literal)))
            self.branch_room = 2 * self.branch_room + 64
        self.branch[self.branch_length] = Literal(x, a)
        self.branch_length += 1

    @cfunc
    def _restart(self) -> bint:
        """Even the values refuted at the root come back, unless nogoods are recorded."""
        engine, domains = self.engine, self.domains
        domains.queue.clear()
        while domains.depth:
            domains.pop()
        domains.restore(self.root)
        engine.restarts += 1
        if self.probes:
            self.probes -= 1
            if self.probes == 0 and self.freezes and engine.weights is not None:
                engine.weights.frozen = True
        if self.nogoods is not None and not self.nogoods.learn(self.branch, self.branch_length):
            engine.failures += 1
            return False
        self._start_run()
        if not self._enforce(-1):
            return False
        self.root = domains.mark()
        self.events.tell(Event.RESTARTED, 0, 0, 0)
        return True

    # Interval variables

    @cfunc
    def _aim(self) -> void:
        """Over wide domains, improving by ones would never end: the target falls by doubling strides."""
        self.target = self.best_cost - max(min(self.stride, (self.best_cost - self.proven + 1) // 2), 1)
        self.stride = min(2 * self.stride, HUGE // 4)

    @cfunc
    def _aim_higher(self, origin: Level) -> bint:
        """The target was too low. Forget all that was deduced from it, and bisect what is left."""
        self.proven = self.target + 1
        self._aim()
        self.domains.restore(origin)
        self.root, self.branch_length = origin, 0
        if self.nogoods is not None:
            self.nogoods.forget()
        return self._enforce(-1)

    @cfunc
    def _select_end(self, x: Int) -> Int:
        """When optimising, take the bound that promises the lower cost: from the other, it may improve by ones."""
        a = self.values.select_end(x)
        other = self.domains.first(x) + self.domains.last(x) - a
        return other if self.cost >= 0 and self._least_cost(x, other) < self._least_cost(x, a) else a

    @cfunc
    def _least_cost(self, x: Int, a: Int) -> Int:
        """A bound that fails counts as the best, since refuting it leads to `_shave`."""
        consistent = self.engine.consistency.test(x, a, a) and self.engine.propagation.alone(self.cost_constraint)
        cost = self.domains.min(self.cost) if consistent else -HUGE
        self.domains.pop()
        return cost

    @cfunc
    def _shave(self, x: Int, from_below: bint) -> bint:
        """After a bound is refuted, cut off ever longer stretches beside it while they fail, then ever shorter."""
        domains = self.domains
        length: Int = 2
        growing = True
        while length > 1:
            first, last = domains.first(x), domains.last(x)
            fails = False
            if length < domains.size(x):
                edge = first + length - 1 if from_below else last - length + 1
                fails = not self.engine.consistency.test(x, first if from_below else edge, edge if from_below else last)
                domains.pop()
            if fails:
                domains.keep_range(x, first + length * from_below, last - length * (not from_below))
                if not self._enforce(-1):
                    return False
            growing = growing and fails
            length = 2 * length if growing else length // 2
        return True
