"""Positive cycles. Under x < y and y < x the bounds creep by ones, but the sum of the two fails at once."""

from math import gcd

from cython import bint, cast, cclass, cfunc, declare, exceptval, final, pointer, sizeof, struct, void
from cython.cimports.csprun.engine.kernel.events import Events
from cython.cimports.csprun.engine.kernel.native import Int, Ints, floor_div
from cython.cimports.csprun.engine.kernel.propagation import Propagation
from cython.cimports.csprun.engine.kernel.propagator import Cost, Propagator
from cython.cimports.csprun.engine.kernel.queue import Queue
from cython.cimports.csprun.engine.kernel.reason import Reason
from cython.cimports.csprun.engine.propagators.linear.inequalities import (
    Inequalities,
    Occurrence,
    greatest,
    is_enforced,
    least,
)
from cython.cimports.csprun.engine.propagators.linear.linear import exceeds

from csprun.engine.propagators.linear.inequalities import is_violated
from csprun.engine.propagators.linear.row_sum import RowSum

FEWEST_TURNS, MOST_TURNS = declare(Int, 4), declare(Int, 128)  # of one variable in one propagation, before a search
SETTING_UP = declare(Int, 500)  # the work, for each propagator, before the inequalities are collected
ROUNDS = declare(Int, 8)  # of the Bellman–Ford algorithm, over the bounds that move
NO_PARENT = declare(Int, -1)

# The value that a search has given to a bound, and the row that did so from the `parent` bound.
Label = struct(value=Int, parent=Int, row=Int, source_weight=Int, weight=Int, walk=Int)


@final
@cclass
class Cycles(Propagator):
    """It counts the turns of each variable in a long propagation. When one has had too many, it runs the Bellman–Ford
    algorithm on copies of the bounds that are `moving`. A cycle among their parents gives the rows to add up.
    """

    events: Events
    propagators: list
    table: Inequalities
    propagation: Int  # the one that `turns` and `moving` are of
    turns: Ints
    moving: Ints
    moving_count: Int
    patience: Int  # the turns before the first search of a propagation. It falls while searches succeed
    due: Int  # those before the next search of this one
    labels: pointer[Label]
    pending: Queue
    walks: Int
    cycle: RowSum  # the latest that has failed, and its terms
    variables: Ints
    factors: Ints
    count: Int
    constant: Int

    def __init__(self, propagation: Propagation) -> None:
        domains = propagation.domains
        self.watch(domains, (), Cost.COSTLY)
        self.events = propagation.events
        self.propagators = propagation.propagators
        self.tally = propagation.tallies.of("Cycles")
        self.turns = domains.arena.ints(domains.count)
        self.moving = domains.arena.ints(domains.count)
        self.patience = 4 * FEWEST_TURNS

    def inequalities_in_use(self) -> list:
        """Each row, as its propagator and its `Inequality`. They are collected only when a bound first creeps."""
        if self.table is None:
            arena, count = self.domains.arena, self.domains.count
            self.table = Inequalities(self.domains, self.propagators)
            self.labels = cast(pointer(Label), arena.raw(2 * count * sizeof(Label)))
            self.pending = Queue(arena, 2 * count)
            self.variables, self.factors = arena.ints(count), arena.ints(count)
        return self.table.stated

    def cut_at(self, moment: Int) -> RowSum:
        """It only ever fails, so a proof asks for none but the latest."""
        return self.cycle

    @cfunc
    @exceptval(-1, check=False)
    def notice(self, y: Int) -> bint:
        """y has a turn. Return whether it is time for a search."""
        if self.propagation != self.events.propagations:
            for k in range(self.moving_count):
                self.turns[self.moving[k]] = 0
            self.propagation, self.moving_count, self.due = self.events.propagations, 0, self.patience
        self._count_turn(y)
        return self.turns[y] >= self.due

    @cfunc
    @exceptval(check=False)
    def _count_turn(self, y: Int) -> void:
        if not self.turns[y]:
            self.moving[self.moving_count] = y
            self.moving_count += 1
        self.turns[y] += 1

    @cfunc
    def propagate(self, y: Int) -> bint:
        self.due *= 2
        if self.table is None and self.domains.pulse.done() < SETTING_UP * len(self.propagators):
            return True
        if self.inequalities_in_use() and (bound := self._bound_on_a_cycle()) >= 0 and self._sum_fails(bound):
            self.patience = max(self.patience // 2, FEWEST_TURNS)
            return False
        self.patience = min(self.patience + 1, MOST_TURNS)
        return True

    @cfunc
    @exceptval(-2, check=False)
    def _bound_on_a_cycle(self) -> Int:
        """Or else -1. The parents are looked at after 1, 2, 4, ... steps."""
        pending, start, waiting = self.pending, self.table.start, self.domains.queue
        for k in range(waiting.head, waiting.tail):  # its neighbours' turns can move a variable that never gets one
            self._count_turn(waiting.items[k])
        pending.clear()
        for k in range(self.moving_count):
            for bound in range(2 * self.moving[k], 2 * self.moving[k] + 2):
                self.labels[bound] = Label(least(self.domains, bound), NO_PARENT, 0, 0, 0, 0)
                pending.push(bound)
        steps: Int = 0
        while not pending.empty() and steps <= ROUNDS * 2 * self.moving_count:
            bound = pending.pop()
            steps += 1
            if not steps & (steps - 1) and (repeated := self._repeated_ancestor(bound)) >= 0:
                return repeated
            self.domains.pulse.spend(16 + 3 * (start[bound + 1] - start[bound]))
            for k in range(start[bound], start[bound + 1]):
                if is_enforced(self.domains, self.table.rows + self.table.occurrences[k].row):
                    self._relax(bound, self.table.occurrences[k])
        return -1

    @cfunc
    def _relax(self, source: Int, occurrence: Occurrence) -> void:
        """Pass the label of one term on to the others. No label passes the other end of its domain."""
        domains, row = self.domains, self.table.rows + occurrence.row
        slack: Int = row.constant - occurrence.weight * (self.labels[source].value - least(domains, source))
        for i in range(row.count):
            slack -= row.terms[i].weight * least(domains, row.terms[i].bound)
        for i in range(row.count):
            term = row.terms[i]
            if term.bound == source or not self.turns[term.bound >> 1]:
                continue
            target = term.bound ^ 1
            value = -least(domains, term.bound) - floor_div(slack, term.weight)
            if self.labels[target].value < value <= greatest(domains, target):
                self.labels[target] = Label(value, source, occurrence.row, occurrence.weight, term.weight, 0)
                self.pending.push(target)
        domains.pulse.count(8 * row.count)

    @cfunc
    @exceptval(check=False)
    def _repeated_ancestor(self, bound: Int) -> Int:
        self.walks += 1
        while bound != NO_PARENT and self.labels[bound].walk != self.walks:
            self.labels[bound].walk = self.walks
            bound = self.labels[bound].parent
        return bound

    @cfunc
    def _multiples(self, first: Int) -> list:
        """Of the rows round the cycle, such that each bound but the first cancels."""
        rows, multiples = [self.labels[first].row], [1]
        child = self.labels + first
        while child.parent != first:
            label = self.labels + child.parent
            needed = multiples[len(multiples) - 1] * child.source_weight
            if (scale := label.weight // gcd(needed, label.weight)) > 1:
                multiples = [scale * multiple for multiple in multiples]
            rows.append(label.row)
            multiples.append(scale * needed // label.weight)
            child = label
        return list(zip(rows, multiples))

    @cfunc
    @exceptval(-1, check=False)
    def _sum_fails(self, first: Int) -> bint:
        """Add up the rows round the cycle, and keep the sum if the domains violate it."""
        domains, cycle = self.domains, RowSum(self.table.stated, self._multiples(first))
        domains.pulse.spend(600 * len(cycle.multiples) + 200 * len(cycle.terms))
        if not (is_violated(domains, cycle.terms, cycle.constant) and cycle.has_small_factors()):
            return False
        self.cycle, self.count, self.constant = cycle, len(cycle.terms), cycle.constant
        for i in range(self.count):
            self.factors[i], self.variables[i] = cycle.terms[i]
        self.constraint = cast(Propagator, self.table.stated[self.labels[first].row][0]).constraint
        return True

    @cfunc
    def explain(self, why: Reason) -> bint:
        """The conditions of the rows hold, and their sum is violated."""
        for r, _ in self.cycle.multiples:
            truth: Int = self.table.rows[cast(Int, r)].truth
            if truth >= 0:
                why.bounds(truth)
        return exceeds(why, self.variables, self.factors, self.count, 1, self.constant)
