"""Arc consistency: takes variables from the queue and revises the constraints on them, in file order."""

from collections.abc import Mapping, Sequence

from cython import NULL, address, bint, cast, cclass, cfunc, exceptval, final, inline, pointer, void
from cython.cimports.csprun.engine.kernel.binary import Arc, Binary, Block
from cython.cimports.csprun.engine.kernel.convergence import PATIENCE, SHORT_PROPAGATION, converges_slowly
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.events import Event, Events
from cython.cimports.csprun.engine.kernel.future import Future
from cython.cimports.csprun.engine.kernel.graph import Graph
from cython.cimports.csprun.engine.kernel.guards import Caller, wake_guarded
from cython.cimports.csprun.engine.kernel.matrix import Matrix
from cython.cimports.csprun.engine.kernel.memory import Arena
from cython.cimports.csprun.engine.kernel.native import HUGE, Int, Pointer
from cython.cimports.csprun.engine.kernel.propagation import Revision
from cython.cimports.csprun.engine.kernel.propagator import Cost, Propagator
from cython.cimports.csprun.engine.kernel.queue import Queue
from cython.cimports.csprun.engine.kernel.revision import bring_smallest_forward, take_lowest
from cython.cimports.csprun.engine.kernel.steps import Step, Steps
from cython.cimports.csprun.engine.kernel.tallies import Tallies, enter, leave

from csprun.engine.kernel.schedule import Schedule


@final
@cclass
class Propagation(Caller):
    """Each constraint has a *filter*: one matrix over its two variables, or a list of propagators.

    A constraint may also rely on helpers that an earlier one defines. `borrowed` has the propagators that do so, as
    that constraint and a range of its list. After a failure, `culprit` is the constraint, or -1 for a nogood.
    """

    def __init__(
        self,
        domains: Domains,
        scopes: Sequence[Sequence[int]],
        filters: Sequence[Matrix | list[Propagator]],
        borrowed: Mapping[int, set[tuple[int, int, int]]] | None,
        branches_on_singletons: bint = False,
        profiles: bint = False,
    ) -> None:
        self.domains = domains
        self.graph = Graph(domains.arena, domains.originals, scopes)
        self.future = Future(domains, branches_on_singletons)
        self.events = Events(domains.pulse)
        self.tallies = Tallies(domains, profiles)
        self.binary = Binary(domains, self.events)
        self.binary.tally = self.tallies.of("binary constraints")
        self.borrowed = borrowed
        self.revision = Revision.FIFO
        self.culprit = -1
        self.convergence.patience = PATIENCE
        self.heard_in = domains.arena.ints(domains.originals)
        self.propagators: list[Propagator] = []
        self.added: list[Propagator] = []  # during the search
        self.first_propagator = domains.arena.ints(self.graph.constraints + 1)
        propagator: Propagator
        for c in range(self.graph.constraints):
            for propagator in () if isinstance(filters[c], Matrix) else filters[c]:
                propagator.constraint = c
                propagator.tally = self.tallies.of(type(propagator).__name__) if profiles else NULL
                self.propagators.append(propagator)
            self.first_propagator[c + 1] = len(self.propagators)
        self._number(self.propagators)
        self.steps = Steps(self.binary, self.graph, filters, self.propagators, borrowed is not None)

    @cfunc
    def _number(self, everyone: list) -> void:
        arena = self.numbering = Arena()
        self.numbered = cast(pointer(Pointer), arena.words(len(everyone)))
        self.linear, self.costly = Queue(arena, len(everyone)), Queue(arena, len(everyone))
        propagator: Propagator
        number: Int = 0
        for propagator in everyone:
            self.numbered[number], propagator.number, number = cast(Pointer, propagator), number, number + 1

    def add(self, propagators: list, dropped: Propagator | None) -> None:
        """At the root, add some that belong to no constraint, in the place of one that was added before."""
        if not propagators:
            return
        self.added += propagators
        self._number(self.propagators + self.added)
        propagator: Propagator
        self.attach(propagators, dropped)
        for propagator in propagators:
            for i in range(propagator.arity):
                self.domains.announce(propagator.scope[i])
        self.domains.pulse.count(8 * (len(self.propagators) + len(self.added)))

    def attach(self, propagators: list, dropped: Propagator | None) -> None:
        """Wake them from now on. Unless they have been added, they must be cheap, and no proof can cite them."""
        propagator: Propagator
        for propagator in propagators:
            propagator.tally = self.tallies.of(type(propagator).__name__)
            for i in range(propagator.arity):
                self.domains.layout[propagator.scope[i]].queued_at = HUGE
        self.steps.add(propagators, dropped)

    def keep_to(self, schedule: Schedule) -> None:
        """Until this is called, it revises in the order of the queue, and wakes each propagator at once."""
        self.counting = schedule.counts_checks
        if schedule.tells_of_blocks:
            self.steps.list_revised()
        if schedule.wakes_as_declared:
            self.steps.wake_as_declared()
        if schedule.guards and not self.persistent:
            self.steps.guard()
        self.revision = schedule.revision
        self.weights = schedule.weights
        self.lazy = schedule.is_lazy
        self.queue_every_change(False)

    @cfunc
    def queue_every_change(self, every: bint) -> void:
        """Otherwise the greedy order does not queue a variable while it has too many values to prune a neighbour."""
        if self.revision == Revision.GREEDY:
            for y in range(self.domains.count):
                limit: Int = HUGE if every else 1  # nogoods wait for fixed variables
                for s in range(self.steps.count(y)):
                    limit = max(limit, self.steps.first(y)[s].limit)
                self.domains.layout[y].queued_at = limit

    @cfunc
    @inline
    @exceptval(-1, check=False)
    def _pick(self) -> Int:
        if self.revision != Revision.FIFO and self.domains.queue.tail - self.domains.queue.head > 1:
            if self.revision != Revision.GREEDY:
                return take_lowest(self.domains, self.weights)
            bring_smallest_forward(self.domains)
        return self.domains.queue.pop()

    @cfunc
    @exceptval(-1, check=False)
    def run(self) -> bint:
        """Reach the fixpoint, or fail. If `persistent`, go on after a wipe-out, to find the others."""
        self.events.propagations += 1
        persistent = self.persistent and self.events.hears(Event.WIPED_OUT)
        slowly = self.counting or persistent or self.events.hears(Event.REVISING)
        domains = self.domains
        consistent: bint = True
        turns: Int = 0
        unwatched: Int = self.convergence.patience if self.cycles is None else SHORT_PROPAGATION
        while consistent or persistent:
            if not domains.queue.empty():
                y = self._pick()
                domains.pulse.spend(24 + 4 * self.steps.count(y))
                woken: bint = self.nogoods is not None and domains.size(y) <= self.nogoods.wakes_at
                if woken and not self._wake_nogoods(y):
                    consistent = self.blame(self.nogoods.constraint, y)
                    break
                turns += 1
                if turns > unwatched:
                    if not self._has_no_cycle(y):
                        break
                    if converges_slowly(address(self.convergence), domains, self.events.propagations, turns, y):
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
    @exceptval(-1, check=False)
    def _has_no_cycle(self, y: Int) -> bint:
        """`cycles`, if there is such a propagator, hears of each turn of a long propagation."""
        return self.cycles is None or not self.cycles.notice(y) or self.call_for(cast(Pointer, self.cycles), y)

    @cfunc
    @inline
    @exceptval(-1, check=False)
    def _wake_nogoods(self, y: Int) -> bint:
        if self.nogoods.tally == NULL:
            return self.nogoods.propagate(y)
        enter(self.nogoods.tally, self.domains)
        return leave(self.nogoods.tally, self.domains, self.nogoods.propagate(y))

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
        steps, state = self.steps.first(y), self.domains.now + y
        for s in range(self.steps.count(y)):
            step = steps + s
            if state.size > step.limit:
                continue
            if step.propagator != NULL:
                if not self._wake(step, y):
                    return False
            elif step.guards != NULL:
                if not wake_guarded(step.guards, y, self):
                    return False
            elif self.binary.tally != NULL:
                if not _revise_block_tallied(self, step.block, y):
                    return self.blame(self.binary.culprit, y)
            elif not self.binary.revise_block(step.block, y):
                return self.blame(self.binary.culprit, y)
        return True

    @cfunc
    @exceptval(-1, check=False)
    def call_for(self, propagator: Pointer, y: Int) -> bint:
        cast(Propagator, propagator).cause = y
        return self.call(cast(Propagator, propagator), -1)

    @cfunc
    @exceptval(-1, check=False)
    def _follow_slowly(self, y: Int) -> bint:
        """The same, one revision at a time."""
        persistent = self.persistent and self.events.hears(Event.WIPED_OUT)
        consistent = True
        steps = self.steps.first(y)
        for s in range(self.steps.count(y)):
            step = steps + s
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
    @inline
    @exceptval(-1, check=False)
    def _revise_block_heard(self, step: pointer[Step], y: Int) -> bint:
        block, heard = step.block, self.events.hears(Event.REVISING)
        may_prune: bint = self.domains.size(y) <= step.limit
        if heard:
            self.events.reviser.revising_all(block.variables, block.count, y)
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
    @inline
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
        if not self.lazy or cast(Propagator, propagator).cost == Cost.CHEAP:
            return self.call(cast(Propagator, propagator), -1 if self.lazy else y)
        if cast(Propagator, propagator).cost == Cost.LINEAR:
            self.linear.push(cast(Propagator, propagator).number)
        else:
            self.costly.push(cast(Propagator, propagator).number)
        return True

    @cfunc
    @inline
    @exceptval(-1, check=False)
    def call(self, propagator: Propagator, y: Int) -> bint:
        self.domains.pulse.spend(propagator.work)
        self.domains.wiped = -1
        propagator.seen = self.domains.clock
        if propagator.tally != NULL:
            consistent = self._call_tallied(propagator, y)
        elif not self.events.hears_of_changes():
            consistent = propagator.propagate(y)
        else:
            consistent = (
                self._call_heard(propagator, y)
                if self.events.hears(Event.PRUNED) or not self.domains.logging
                else self._call_logged(propagator, y)
            )
        return consistent or self.blame(propagator.constraint, propagator.cause)

    @cfunc
    @inline
    @exceptval(-1, check=False)
    def _call_logged(self, propagator: Propagator, y: Int) -> bint:
        """What is left of `_call_heard` when only the log listens."""
        start = self.domains.saved
        consistent = propagator.propagate(y)
        if consistent and start == self.domains.saved:
            return True
        return self.events.narrowed(cast(Pointer, propagator), NULL, start, consistent)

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
            if self.steps.arcs_of[2 * c] != NULL:
                for side in range(2):
                    self.domains.pulse.count(12)
                    consistent = consistent and self.binary.revise(
                        self.steps.arcs_of[2 * c + side], self.graph.scope(c)[1 - side]
                    )
            consistent = consistent and self._run_range(self.first_propagator[c], self.first_propagator[c + 1])
            owner: Int
            begin: Int
            end: Int
            if self.borrowed:
                for owner, begin, end in self.borrowed.get(c, ()):
                    start = self.first_propagator[owner]
                    consistent = consistent and self._run_range(start + begin, start + end)
        self.events.unmute()
        self.domains.queue.clear()
        return consistent

    @cfunc
    @exceptval(-1, check=False)
    def _run_range(self, begin: Int, end: Int) -> bint:
        for p in range(begin, end):
            propagator: Propagator = cast(Propagator, self.numbered[p])
            if propagator.listens:
                for i in range(propagator.arity):
                    propagator.notice(i)
            if not self.call(propagator, -1):
                return False
        return True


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
