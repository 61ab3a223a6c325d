"""The search loop. A *run* starts at the root, may make assumptions there, and explores one tree."""

from collections.abc import Callable, Iterator, Sequence

import cython
from cython import NULL, address, bint, cclass, cfunc, declare, final, void
from cython.cimports.csprun.engine.kernel.compaction import Compaction
from cython.cimports.csprun.engine.kernel.domains import Domains, Level
from cython.cimports.csprun.engine.kernel.events import Event
from cython.cimports.csprun.engine.kernel.native import HUGE, Int, has_bit
from cython.cimports.csprun.engine.kernel.state import Engine
from cython.cimports.csprun.engine.search.assumptions import Assumptions, Next
from cython.cimports.csprun.engine.search.branch import Branch
from cython.cimports.csprun.engine.search.brancher import Brancher
from cython.cimports.csprun.engine.search.loop import Outcome
from cython.cimports.csprun.engine.search.nogoods import Nogoods
from cython.cimports.csprun.engine.search.resolver import Node, Resolver


@final
@cclass
class Loop:
    """A limit raises `Stopped`. What is deduced under an imposed assumption is dropped with it, back to the `origin`.

    The origin is the root of the latest run, or with `keeps_origin` that of the first.
    """

    engine: Engine
    domains: Domains
    branch: Branch
    assumptions: Assumptions
    compaction: Compaction
    nogoods: Nogoods
    brancher: Brancher
    resolver: Resolver
    node: cython.int
    root: Level
    origin: Level
    keeps_origin: bint
    outer_origin: Level  # while assumptions are held
    holds: bint
    pauses: bint  # at each solution
    distinct: list | None  # the variables by which solutions are told apart
    seen: set
    gives_up: Callable[[int], bool] | None  # it is asked at each consistent node of this run
    refutations: Int  # on the current branch, of a run that may give up
    has_given_up = declare(bint, visibility="readonly")
    has_started = declare(bint, visibility="readonly")

    def __init__(self, branch: Branch, keeps_origin: bint, pauses: bint, distinct: Sequence[int] | None) -> None:
        self.engine = branch.engine
        self.domains = branch.domains
        self.branch = branch
        self.assumptions = branch.assumptions
        self.compaction = Compaction(branch.domains)
        self.keeps_origin = keeps_origin
        self.pauses = pauses
        self.distinct = None if distinct is None else list(distinct)
        self.seen = set()
        if branch.keeps_moves:
            self.nogoods = self.engine.propagation.nogoods = Nogoods(self.domains)
            self.nogoods.tally = self.engine.propagation.tallies.of("nogoods")

    def start(self, brancher: Brancher, resolver: Resolver, cutoffs: Iterator[int], budget: Int) -> bool:
        """Begin a run, which restarts if there was one before. Return whether the root is consistent."""
        restarts: bint = self.has_started
        self.has_started = True
        self.gives_up = None
        self.has_given_up = False
        self.engine.restarts += restarts
        self.node = self._return_to_root() if restarts else self.engine.root()
        if restarts and resolver is not self.resolver:
            self.resolver.activate(False)
        self.brancher = brancher
        self.resolver = resolver
        resolver.activate(True)
        if self.node == Node.CONSISTENT:
            self.branch.limit_run(cutoffs, budget)
            if restarts or self.engine.incumbent.found:
                self.node = self.engine.enforce(-1)
        if self.node == Node.CONSISTENT:
            self._mark_root(not (restarts and (self.keeps_origin or self.holds)))
            if restarts:
                self.engine.events.tell(Event.RESTARTED, 0, 0, 0)
        return self.node == Node.CONSISTENT

    def rewind(self) -> bool:
        """Go back to the root between two runs, so that it can be read. Return whether it is consistent."""
        self.gives_up = None
        self.node = self._return_to_root() and self.engine.enforce(-1)
        if self.node == Node.CONSISTENT:
            self._mark_root(not self.keeps_origin)
        return self.node == Node.CONSISTENT

    def explore(self) -> Outcome:
        domains, brancher, resolver, assumptions = self.domains, self.brancher, self.resolver, self.assumptions
        while True:
            if self.node == Node.CONSISTENT:
                if not domains.depth:
                    self._leave_root()
                step: cython.int = assumptions.next() if assumptions.are_decided else Next.BRANCH
                if self.gives_up is not None and self._is_given_up():
                    self.node = Node.FAILED
                elif step == Next.BRANCH:
                    x = brancher.select()
                    if x >= 0:
                        self.node = self.branch.decide(brancher, x)
                    elif self._record_solution() and self.pauses:
                        return Outcome.SOLUTION
                elif step == Next.ASSUME:
                    self.node = self.branch.assume(assumptions.literal)
                else:
                    if step == Next.BROKEN:
                        assumptions.core = resolver.core(assumptions.literal)
                    return Outcome.STOPPED
            elif self.node == Node.CUT_OFF:
                return Outcome.STOPPED
            elif domains.depth:
                self.node = resolver.resolve(brancher)
                if self.gives_up is not None:
                    domains.trail.set(address(self.refutations), self.refutations + 1)
            else:
                return Outcome.EXHAUSTED

    def give_up_when(self, test: Callable[[int], bool]) -> None:
        """In this run, which must backtrack, a node fails if its number of discrepancies passes the test."""
        self.gives_up = test
        self.domains.trail.set(address(self.refutations), 0)

    @cfunc
    def _is_given_up(self) -> bint:
        """What follows then rests on an assumption, that the subtree has nothing to find."""
        if self.gives_up is None or not self.gives_up(self.refutations):
            return False
        self.assumptions._begin_imposing()
        self.has_given_up = True
        return True

    def is_at_consistent_root(self) -> bool:
        return self.node == Node.CONSISTENT and not self.domains.depth

    def propagate_root(self) -> None:
        """Propagate what has changed at the root since the run began."""
        self.node = self.engine.enforce(-1)

    def move_origin(self) -> None:
        """Make the root the origin, if it is consistent."""
        if self.node == Node.CONSISTENT:
            self._mark_root(True)

    def hold(self) -> None:
        """What this run has imposed holds in the next ones too, until `release`. No proof may be logged."""
        self.outer_origin = self.origin
        self.origin = self.root = self.domains.mark()
        self.holds = True

    def release(self) -> None:
        self.origin = self.outer_origin
        self.holds = False
        self.assumptions.are_imposed = True

    def retract_refuted(self) -> None:
        """The root has failed under the objective's target. Drop all that rests on that target."""
        self._retract(True)
        if self.keeps_origin and self.nogoods is not None:
            self.nogoods.forget()

    @cfunc
    def _leave_root(self) -> void:
        if not self.assumptions.are_decided:  # those have read the changes so far
            self._compact(self.root)
        self.resolver.leave_root()
        if self.engine.learns and not self.assumptions.are_imposed:
            self.engine.incumbent.note_root()

    @cfunc
    def _compact(self, mark: Level) -> void:
        if self.compaction.is_due():
            self.compaction.compact(mark)
            if self.engine.events.logger is not None:
                self.engine.events.logger.compacted(mark.snapshots)

    @cfunc
    def _mark_root(self, is_origin: bint) -> void:
        if is_origin:
            self._compact(Level(0, 0))
        self.root = self.domains.mark()
        if is_origin:
            self.origin = self.root
        if self.engine.events.logger is not None:
            self.engine.events.logger.mark_root(is_origin)
        self.engine.incumbent.note_root()

    @cfunc
    def _record_solution(self) -> bint:
        """Return whether it is new. The search then goes on as it would after a conflict."""
        engine, domains, own = self.engine, self.domains, self.brancher.own
        new: bint = True
        if self.distinct is not None:
            values = tuple([domains.min(x) for x in self.distinct])
            new = values not in self.seen
            self.seen.add(values)
        if new:
            engine.solutions += 1
            engine.incumbent.record()
            engine.events.tell(Event.SOLVED, 0, 0, 0)
        self.node = Node.FAILED
        if engine.enumerates:
            self.branch.cutoff = self.branch.deadline = HUGE  # a new run would count this solution again
            while (
                own != NULL and domains.depth and not has_bit(own, self.branch.decisions[domains.depth - 1].literal.x)
            ):
                domains.pop()
        self.resolver.leave_solution()
        return new

    @cfunc
    def _retract(self, refuted: bint) -> void:
        self.domains.restore(self.origin)
        if self.engine.events.logger is not None:
            self.engine.events.logger.retract(refuted)
        self.resolver.forget()
        self.root = self.origin
        self.branch.length = 0
        self.assumptions.are_imposed = False

    @cfunc
    def _return_to_root(self) -> bint:
        """Even the values refuted at the root come back, unless nogoods or clauses are learnt."""
        domains, branch = self.domains, self.branch
        domains.queue.clear()
        while domains.depth:
            domains.pop()
        self.assumptions.are_decided = False
        if self.assumptions.are_imposed:
            self._retract(False)
        elif not self.engine.learns:
            domains.restore(self.root)
            if self.engine.events.logger is not None:
                self.engine.events.logger.restart()
        length, branch.length = branch.length, 0
        consistent: bint = self.nogoods is None or self.nogoods.learn(branch.moves, length)
        self.engine.failures += not consistent
        return consistent
