"""Arc consistency: takes variables from the queue and revises the constraints on them, in file order."""

from collections.abc import Mapping, Sequence
from typing import Any

from cython import (
    NULL,
    bint,
    cast,
    cclass,
    cfunc,
    declare,
    double,
    exceptval,
    final,
    inline,
    pointer,
    size_t,
    sizeof,
    void,
)
from cython.cimports.csprun.engine.domains import Domains
from cython.cimports.csprun.engine.events import Event, Events
from cython.cimports.csprun.engine.future import Future
from cython.cimports.csprun.engine.graph import Graph
from cython.cimports.csprun.engine.memory import Arena
from cython.cimports.csprun.engine.native import HUGE, Int, Pointer
from cython.cimports.csprun.engine.propagation import Convergence, Revision, Step
from cython.cimports.csprun.engine.propagators.base import Cost, Propagator
from cython.cimports.csprun.engine.propagators.binary import Arc, Binary, Block
from cython.cimports.csprun.engine.propagators.matrix import Matrix
from cython.cimports.csprun.engine.propagators.pair import Pair
from cython.cimports.csprun.engine.queue import Queue
from cython.cimports.csprun.engine.tally import Tally, enter, leave
from cython.cimports.libc.math import INFINITY

WINDOW = declare(Int, 16)  # how far into the queue the greedy order looks
PATIENCE, LOST_PATIENCE = 100_000, 200  # turns of one variable in one propagation; and once that has been too few


@final
@cclass
class Propagation:
    """Each constraint is made of *parts*: one matrix over its two variables, or any number of propagators.

    A constraint may also rely on helpers that an earlier one defines. `borrowed` has those parts, as that constraint
    and a range. After a failure, `culprit` is the constraint, or -1 for a nogood.
    """

    def __init__(
        self, graph: Graph, future: Future, events: Events, parts: Sequence[Any], borrowed: Mapping[int, Any] | None
    ) -> None:
        domains: Domains = future.domains
        self.domains, self.graph, self.future, self.events = domains, graph, future, events
        self.binary = Binary(domains, events)
        self.revision = Revision.FIFO
        self.lazy = self.counting = self.persistent = False
        self.weights: Any = None  # for the revision order dom/wdeg
        self.nogoods: Propagator = None
        self.culprit, self.calls, self.borrowed = -1, 0, borrowed
        self.patience, self.convergence = PATIENCE, NULL
        self.heard_in = domains.arena.ints(graph.variables)
        self.propagators: list[Propagator] = []
        self.added: list[Propagator] = []  # during the search
        self.part_start = domains.arena.ints(graph.constraints + 1)
        self.arcs_of = cast(pointer(pointer(Arc)), domains.arena.words(2 * graph.constraints))

        # For each variable: a propagator's number and position in one integer, or an arc that revises the *other*.
        entries: list[list[Any]] = [[] for _ in range(domains.count)]
        propagator: Propagator
        for c in range(graph.constraints):
            if isinstance(parts[c], Matrix):
                for side in range(2):
                    entries[graph.scope(c)[side]].append((c, parts[c], 1 - side, graph.scope(c)[1 - side], True))
            if not isinstance(parts[c], Matrix):
                for propagator in parts[c]:
                    propagator.constraint, propagator.number = c, len(self.propagators)
                    self.propagators.append(propagator)
                    _enter(propagator, entries)
            self.part_start[c + 1] = len(self.propagators)
        self.numbered = cast(pointer(Pointer), domains.arena.words(len(self.propagators)))
        for propagator in self.propagators:
            self.numbered[propagator.number] = cast(Pointer, propagator)
        self.linear = Queue(domains.arena, len(self.propagators))
        self.costly = Queue(domains.arena, len(self.propagators))
        self.steps = cast(pointer(Step), domains.arena.raw(sum(map(len, entries)) * sizeof(Step)))
        self.step_start = domains.arena.ints(domains.count + 1)
        for y in range(domains.count):  # a rewritten network has no order to keep, so its arcs go first
            self._plan(y, entries[y] if borrowed is None else sorted(entries[y], key=_is_propagator))

    @cfunc
    def _plan(self, y: Int, entries: list) -> void:
        """Lay out the steps of y, with each run of consecutive arcs gathered into blocks."""
        arena, step = self.domains.arena, self.steps + self.step_start[y]
        i: Int = 0
        while i < len(entries):
            end = i
            while end < len(entries) and isinstance(entries[end], tuple):
                end += 1
            if end == i:
                entry: Int = entries[i]
                step[0] = Step(HUGE, self.numbered[entry >> 32], (entry & ((1 << 31) - 1)) - 1, NULL)
                step, i = step + 1, i + 1
                continue
            arcs = cast(pointer(Arc), arena.raw((end - i) * sizeof(Arc)))
            for j in range(end - i):
                c: Int
                side: Int
                c, matrix, side, x, whole = entries[i + j]
                arcs[j] = self.binary.arc(matrix, side, x, y, c)
                if whole:
                    self.arcs_of[2 * c + side] = arcs + j
            while i < end:
                step.block = cast(pointer(Block), arena.raw(sizeof(Block)))
                taken = self.binary.gather(step.block, y, arcs, end - i)
                step.limit = step.block.limit
                step, arcs, i = step + 1, arcs + taken, i + taken
        self.step_start[y + 1] = step - self.steps

    def add(self, propagators: list, dropped: Propagator | None) -> None:
        """At the root, add some that belong to no constraint, in the place of one that was added before."""
        if not propagators:
            return
        domains, arena = self.domains, Arena()
        entries: dict = {}
        self.added += propagators
        everyone: list = self.propagators + self.added
        self.numbered = cast(pointer(Pointer), arena.words(len(everyone)))
        self.linear, self.costly = Queue(arena, len(everyone)), Queue(arena, len(everyone))
        propagator: Propagator
        number: Int = 0
        for propagator in everyone:
            self.numbered[number], propagator.number, number = cast(Pointer, propagator), number, number + 1
        size = self.step_start[domains.count]
        for propagator in propagators:
            propagator.tally, size = self.tally_of(type(propagator).__name__), size + propagator.arity
            for i in range(propagator.arity):
                entries.setdefault(propagator.scope[i], []).append((propagator, i))
                domains.layout[propagator.scope[i]].queued_at = HUGE
                domains.announce(propagator.scope[i])
        steps = cast(pointer(Step), arena.raw(size * sizeof(Step)))
        count: Int = 0
        for y in range(domains.count):
            begin, self.step_start[y] = self.step_start[y], count
            for s in range(begin, self.step_start[y + 1]):
                steps[count] = self.steps[s]
                count += self.steps[s].propagator != cast(Pointer, dropped)
            for propagator, position in entries.get(y, ()):
                steps[count], count = Step(HUGE, cast(Pointer, propagator), position, NULL), count + 1
        self.steps, self.step_start[domains.count], self.growing = steps, count, arena
        domains.pulse.count(8 * (size + len(everyone)) + 40 * domains.count)

    def wake_as_declared(self) -> None:
        """From now on, wake a propagator only for the changes that can make it prune."""
        for s in range(self.step_start[self.domains.count]):
            if self.steps[s].propagator != NULL:
                propagator: Propagator = cast(Propagator, self.steps[s].propagator)
                self.steps[s].limit = propagator.wakes_at
                propagator.listens |= propagator.can_listen

    def list_revised(self) -> None:
        """From now on, the observer of revisions hears of a whole block at once, wherever that tells it as much."""
        for s in range(self.step_start[self.domains.count]):
            if (block := self.steps[s].block) != NULL:
                revised = [block.arcs[i].x for i in range(block.count)]
                suited = [x for x in revised if x < self.graph.variables and self.domains.words(x) == 1]
                if len(set(suited)) == block.count:
                    block.variables = self.domains.arena.copy_of(revised)

    def keep_tallies(self) -> None:
        """From now on, count what each kind of propagator does."""
        self.tallies: dict[str, int] = {}  # their addresses
        self.binary.tally = self.tally_of("binary constraints")
        propagator: Propagator
        for propagator in self.propagators:
            propagator.tally = self.tally_of(type(propagator).__name__)

    @cfunc
    def tally_of(self, kind: str) -> pointer[Tally]:
        if self.tallies is None:
            return NULL
        if kind not in self.tallies:
            self.tallies[kind] = cast(size_t, self.domains.arena.raw(sizeof(Tally)))
        return cast(pointer(Tally), cast(size_t, self.tallies[kind]))

    def profile(self) -> dict[str, dict[str, int]]:
        """Of the kinds that were called."""
        found = {}
        for kind in self.tallies:
            each = self.tally_of(kind)
            if each.calls:
                found[kind] = {
                    "calls": each.calls,
                    "removals": each.removals,
                    "failures": each.failures,
                    "work": each.work,
                }
        return found

    def order_by(self, revision: Revision) -> None:
        self.revision = revision
        self.queue_every_change(False)

    @cfunc
    def queue_every_change(self, every: bint) -> void:
        """Otherwise the greedy order does not queue a variable while it has too many values to prune a neighbour."""
        if self.revision == Revision.GREEDY:
            for y in range(self.domains.count):
                limit: Int = HUGE if every else 1  # nogoods wait for fixed variables
                for s in range(self.step_start[y], self.step_start[y + 1]):
                    limit = max(limit, self.steps[s].limit)
                self.domains.layout[y].queued_at = limit

    @cfunc
    @exceptval(-1, check=False)
    def _pick(self) -> Int:
        queue, now = self.domains.queue, self.domains.now
        items, head, tail = queue.items, queue.head, queue.tail
        if self.revision == Revision.FIFO or tail - head == 1:
            return queue.pop()
        if self.revision == Revision.GREEDY:
            if now[items[head]].size == 1:  # none is smaller
                return queue.pop()
            least: Int = HUGE  # a size, with its place in the window as the low bits
            for i in range(min(tail - head, WINDOW)):
                least = min(least, now[items[head + i]].size * WINDOW + i)  # an overflow only makes a worse choice
            best = head + (least & (WINDOW - 1))
            items[head], items[best] = items[best], items[head]
            return queue.pop()

        if self.revision == Revision.BY_DOM_WDEG:
            self.future.update()
            self.weights.update()
        best = head
        lowest: double = INFINITY
        for i in range(head, tail):
            y = items[i]
            score: double = now[y].size
            if self.revision == Revision.BY_DOM_WDEG:
                score /= self.weights.degree(y) if y < self.graph.variables else 1.0
            if score < lowest:
                best, lowest = i, score
        self.domains.pulse.spend(tail - head)
        return queue.take(best)

    @cfunc
    @exceptval(-1, check=False)
    def _converges_slowly(self, y: Int) -> bint:
        """Constraints can take turns at shaving single values off a wide domain, for as long as it is wide.

        So after too many turns, an interval variable wakes them only when it is halved or fixed.
        """
        domains = self.domains
        if not domains.is_interval(y) or domains.fixed(y):
            return False
        if self.convergence == NULL:
            self.convergence = cast(pointer(Convergence), domains.arena.raw(domains.count * sizeof(Convergence)))
        state = self.convergence + y
        if state.propagation != self.events.propagations:
            state.propagation, state.turns = self.events.propagations, 0
        state.turns += 1
        if state.turns > self.patience and domains.size(y) > state.size // 2:
            self.patience = LOST_PATIENCE
            return True
        state.size = domains.size(y)
        return False

    @cfunc
    @exceptval(-1, check=False)
    def run(self) -> bint:
        """Reach the fixpoint, or fail. If `persistent`, go on after a wipe-out, to find the others."""
        self.events.propagations += 1
        persistent = self.persistent and self.events.hears(Event.WIPED_OUT)
        slowly = self.counting or persistent or self.events.hears(Event.REVISING)
        domains = self.domains
        consistent, patience = True, self.patience
        while consistent or persistent:
            if not domains.queue.empty():
                y = self._pick()
                domains.pulse.spend(24 + 4 * (self.step_start[y + 1] - self.step_start[y]))
                woken: bint = self.nogoods is not None and domains.size(y) <= self.nogoods.wakes_at
                if woken and not _wake_nogoods(self.nogoods, y):
                    consistent = self.blame(self.nogoods.constraint, y)
                    break
                patience -= 1
                if patience < 0 and self._converges_slowly(y):
                    continue
                consistent &= self._follow_slowly(y) if slowly else self._follow(y)
            elif not consistent:
                break
            elif not self.linear.empty():
                consistent = self.call(cast(Propagator, self.numbered[self.linear.pop()]), -1)
            elif not self.costly.empty():
                consistent = self.call(cast(Propagator, self.numbered[self.costly.pop()]), -1)
            else:
                return True
        self.forget()
        return False

    @cfunc
    @exceptval(check=False)
    def forget(self) -> void:
        """Drop all pending work."""
        self.domains.queue.clear()
        if self.lazy:
            self.linear.clear()
            self.costly.clear()

    @cfunc
    @inline
    @exceptval(-1, check=False)
    def _follow(self, y: Int) -> bint:
        for s in range(self.step_start[y], self.step_start[y + 1]):
            step = self.steps + s
            if self.domains.size(y) > step.limit:
                continue
            if step.propagator != NULL:
                if not self._wake(step, y):
                    return False
            elif self.binary.tally != NULL:
                if not _revise_block_tallied(self, step.block, y):
                    return self.blame(self.binary.culprit, y)
            elif not self.binary.revise_block(step.block, y):
                return self.blame(self.binary.culprit, y)
        return True

    @cfunc
    @exceptval(-1, check=False)
    def _follow_slowly(self, y: Int) -> bint:
        """The same, one revision at a time."""
        persistent = self.persistent and self.events.hears(Event.WIPED_OUT)
        consistent = True
        for s in range(self.step_start[y], self.step_start[y + 1]):
            step = self.steps + s
            if step.block != NULL and step.block.variables != NULL and not persistent:
                consistent = consistent and self._revise_block_heard(step, y)
            elif step.block != NULL:
                for i in range(step.block.count):
                    if not self.domains.assigned(step.block.arcs[i].x) and (consistent or persistent):
                        consistent &= self.revise(step.block.arcs + i, y)
            if step.propagator == NULL or self.domains.size(y) > step.limit or not (consistent or persistent):
                continue
            propagator: Propagator = cast(Propagator, step.propagator)
            if self.events.hears(Event.REVISING):
                for i in range(propagator.arity):
                    if propagator.scope[i] != y and propagator.scope[i] < self.graph.variables:
                        self.events.revising(propagator.scope[i], y)
            if not persistent or self.events.hears(Event.NARROWED):  # the log opens a level of its own
                consistent &= self._wake(step, y)
                continue
            self.domains.push()
            tail = self.domains.queue.tail
            if self._wake(step, y):
                self.domains.depth -= 1  # its removals stay, as part of the level below
            else:
                self.domains.pop()
                self.domains.queue.truncate(tail)
                propagator.seen, consistent = -1, False
        return consistent

    @cfunc
    @exceptval(-1, check=False)
    def _revise_block_heard(self, step: pointer[Step], y: Int) -> bint:
        block, heard = step.block, self.events.hears(Event.REVISING)
        may_prune: bint = self.domains.size(y) <= step.limit
        if heard:
            self.events.reviser.revising_all(block.variables, block.count, y, may_prune)
        if not may_prune or (
            self.binary.revise_block(block, y) if self.binary.tally == NULL else _revise_block_tallied(self, block, y)
        ):
            return True
        revised: Int = 1
        while block.variables[revised - 1] != self.domains.wiped:
            revised += 1
        if heard:
            self.events.reviser.spared(block.variables + revised, block.count - revised)
        return self.blame(self.binary.culprit, y)

    @cfunc
    @exceptval(-1, check=False)
    def revise(self, arc: pointer[Arc], y: Int) -> bint:
        if arc.x < self.graph.variables:
            self.events.revising(arc.x, y)
        consistent = _revise(self, arc, y) if self.binary.tally == NULL else _revise_tallied(self, arc, y)
        return consistent or self.blame(arc.constraint, y)

    @cfunc
    @exceptval(-1, check=False)
    def _wake(self, step: pointer[Step], y: Int) -> bint:
        propagator = step.propagator  # a borrowed reference: most calls end at the first tests
        if cast(Propagator, propagator).listens and not cast(Propagator, propagator).notice(step.position):
            return True
        if self.domains.layout[y].changed_at <= cast(Propagator, propagator).seen and (
            self.lazy or cast(Propagator, propagator).has_seen_all()
        ):
            return True
        cast(Propagator, propagator).cause = y
        if not self.lazy:
            return self.call(cast(Propagator, propagator), y)
        if cast(Propagator, propagator).cost == Cost.CHEAP:
            return self.call(cast(Propagator, propagator), -1)
        if cast(Propagator, propagator).cost == Cost.LINEAR:
            self.linear.push(cast(Propagator, propagator).number)
        else:
            self.costly.push(cast(Propagator, propagator).number)
        return True

    @cfunc
    @exceptval(-1, check=False)
    def call(self, propagator: Propagator, y: Int) -> bint:
        self.domains.pulse.spend(propagator.work)
        self.domains.wiped = -1
        propagator.seen = self.domains.clock
        if propagator.tally != NULL:
            consistent = self._call_tallied(propagator, y)
        else:
            consistent = self._call_heard(propagator, y) if self.events.hears_of_changes() else propagator.propagate(y)
        return consistent or self.blame(propagator.constraint, propagator.cause)

    @cfunc
    @exceptval(-1, check=False)
    def _call_tallied(self, propagator: Propagator, y: Int) -> bint:
        """Apart from `call`, which then pays one test for the tallies."""
        enter(propagator.tally, self.domains)
        propagator.tally.work += propagator.work
        consistent = self._call_heard(propagator, y) if self.events.hears_of_changes() else propagator.propagate(y)
        return leave(propagator.tally, self.domains, consistent)

    @cfunc
    @exceptval(-1, check=False)
    def _call_heard(self, propagator: Propagator, y: Int) -> bint:
        domains, events = self.domains, self.events
        start = domains.begin_tracing()
        consistent = propagator.propagate(y)
        end = domains.saved
        if consistent and start == end:
            return True
        events.narrowed(cast(Pointer, propagator), NULL, start, consistent)
        self.calls += 1
        if events.hears(Event.PRUNED) and propagator.constraint >= 0:
            for i in range(start, end):
                x = domains.snapshots[i].x
                if x < self.graph.variables and not (domains.logging and self.heard_in[x] == self.calls):
                    self.heard_in[x], count = self.calls, domains.snapshots[i].size - domains.size(x)
                    events.pruned(x, propagator.constraint, count, propagator.cause)
        if not domains.logging:
            domains.end_tracing(start)
        return consistent

    @cfunc
    @exceptval(-1, check=False)
    def blame(self, c: Int, y: Int) -> bint:
        """Report the failure of c, and return False.

        A global constraint may fail as a whole. It then counts as wiping out its first variable that
        has several values, or else its first.
        """
        self.culprit = c
        if self.events.hears(Event.WIPED_OUT) and c >= 0 and self.graph.arity(c):
            x = self.domains.wiped
            if not 0 <= x < self.graph.variables:
                x = self.graph.scope(c)[0]
                for i in range(self.graph.arity(c) - 1, -1, -1):
                    if not self.domains.fixed(self.graph.scope(c)[i]):
                        x = self.graph.scope(c)[i]
            self.events.deliver(Event.WIPED_OUT, x, c, y, 0)
        return False

    @cfunc
    def alone(self, c: Int) -> bint:
        """Filter with c and no other constraint, unheard. The queue is left empty."""
        self.events.mute()
        consistent, clock = True, self.domains.clock - 1
        while consistent and clock != self.domains.clock:
            clock = self.domains.clock
            if self.arcs_of[2 * c] != NULL:
                for side in range(2):
                    self.domains.pulse.count(12)
                    consistent = consistent and self.binary.revise(
                        self.arcs_of[2 * c + side], self.graph.scope(c)[1 - side]
                    )
            consistent = consistent and self._run_parts(self.part_start[c], self.part_start[c + 1])
            owner: Int
            begin: Int
            end: Int
            if self.borrowed:
                for owner, begin, end in self.borrowed.get(c, ()):
                    start = self.part_start[owner]
                    consistent = consistent and self._run_parts(start + begin, start + end)
        self.events.unmute()
        self.domains.queue.clear()
        return consistent

    @cfunc
    @exceptval(-1, check=False)
    def _run_parts(self, begin: Int, end: Int) -> bint:
        for p in range(begin, end):
            propagator: Propagator = cast(Propagator, self.numbered[p])
            if propagator.listens:
                for i in range(propagator.arity):
                    propagator.notice(i)
            if not self.call(propagator, -1):
                return False
        return True


@cfunc
def _enter(propagator: Propagator, entries: list) -> void:
    scope, entry = propagator.scope, propagator.number << 32
    if isinstance(propagator, Pair):
        for side in range(2):
            arc = propagator.constraint, cast(Pair, propagator).matrix, 1 - side, scope[1 - side], False
            entries[scope[side]].append(arc)
        return
    for i in range(propagator.arity):
        mine: list = entries[scope[i]]
        if mine and type(mine[len(mine) - 1]) is int and cast(Int, mine[len(mine) - 1]) >= entry:
            mine[len(mine) - 1] = entry  # a variable that repeats has no position
        else:
            mine.append(entry + i + 1)


@cfunc
@exceptval(-1, check=False)
def _wake_nogoods(nogoods: Propagator, y: Int) -> bint:
    enter(nogoods.tally, nogoods.domains)
    return leave(nogoods.tally, nogoods.domains, nogoods.propagate(y))


@cfunc
@inline
@exceptval(-1, check=False)
def _revise(propagation: Propagation, arc: pointer[Arc], y: Int) -> bint:
    propagation.domains.pulse.count(12)
    return propagation.binary.revise_counting(arc, y) if propagation.counting else propagation.binary.revise(arc, y)


@cfunc
@exceptval(-1, check=False)
def _revise_tallied(propagation: Propagation, arc: pointer[Arc], y: Int) -> bint:
    enter(propagation.binary.tally, propagation.domains)
    return leave(propagation.binary.tally, propagation.domains, _revise(propagation, arc, y))


@cfunc
@exceptval(-1, check=False)
def _revise_block_tallied(propagation: Propagation, block: pointer[Block], y: Int) -> bint:
    enter(propagation.binary.tally, propagation.domains)
    return leave(propagation.binary.tally, propagation.domains, propagation.binary.revise_block(block, y))


def _is_propagator(entry: Any) -> bool:
    return type(entry) is int
