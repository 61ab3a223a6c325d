"""The search loop. A *run* starts at the root, may make assumptions there, and explores one tree."""

from collections.abc import Iterable, Iterator

import cython
from cython import NULL, bint, cclass, cfunc, declare, final, void
from cython.cimports.csprun.engine.domains import Domains, Level
from cython.cimports.csprun.engine.events import Event
from cython.cimports.csprun.engine.incumbent import Incumbent
from cython.cimports.csprun.engine.native import HUGE, Int, has_bit
from cython.cimports.csprun.engine.propagators.nogoods import Nogoods
from cython.cimports.csprun.engine.search.branch import Branch
from cython.cimports.csprun.engine.search.brancher import Brancher
from cython.cimports.csprun.engine.search.resolver import Node, Resolver
from cython.cimports.csprun.engine.state import Engine


@final
@cclass
class Search:
    """A limit raises `Stopped`. What is deduced under an assumption is dropped with it, when the run ends.

    A probe of the objective is an assumption too, unless it `keeps_probes`; then it lasts from the first root on.
    """

    engine: Engine
    domains: Domains
    incumbent: Incumbent
    branch: Branch
    nogoods: Nogoods
    brancher: Brancher
    resolver: Resolver
    node: cython.int
    root: Level
    origin: Level  # the last root that relies on no probe
    assuming: bint
    keeps_probes = declare(bint, visibility="public")
    pauses = declare(bint, visibility="public")  # at each solution
    distinct = declare(object, visibility="public")  # None, or the variables by which solutions are told apart
    seen: set
    finished = declare(bint, visibility="readonly")  # the question is settled

    def __init__(self, branch: Branch) -> None:
        self.engine, self.domains, self.incumbent = branch.engine, branch.domains, branch.engine.incumbent
        self.branch, self.seen = branch, set()
        if branch.keeps_moves:
            self.nogoods = self.engine.propagation.nogoods = Nogoods(self.domains)
            self.nogoods.tally = self.engine.propagation.tally_of("nogoods")

    def start(self, brancher: Brancher, resolver: Resolver, cutoffs: Iterator[int], budget: Int) -> bool:
        """Begin a run, which restarts if there was one before. Return whether the root is consistent."""
        first: bint = self.resolver is None
        self.node = self.engine.root() if first else self._return_to_root()
        if not first and resolver is not self.resolver:
            self.resolver.activate(False)
        self.brancher, self.resolver = brancher, resolver
        resolver.activate(True)
        if self.node == Node.CONSISTENT:
            self.branch.limit_run(cutoffs, budget)
            self.node = first or self.engine.enforce(-1)
        if self.node == Node.CONSISTENT:
            self._mark_root(first or not self.keeps_probes)
            if not first:
                self.engine.events.tell(Event.RESTARTED, 0, 0, 0)
        return self.node == Node.CONSISTENT

    def propagate_root(self) -> None:
        """Call it after `start`, once constraints have been added."""
        self.node = self.engine.enforce(-1)
        if self.node == Node.CONSISTENT:
            self._mark_root(True)

    @cfunc
    def _mark_root(self, is_origin: bint) -> void:
        self.root = self.domains.mark()
        if is_origin:
            self.origin = self.root
        if self.engine.events.logger is not None:
            self.engine.events.logger.mark_root(is_origin)
        self.incumbent.note_root()

    def assume(self, ranges: Iterable[tuple[int, int, int]]) -> bool:
        """For this run, keep each variable from one value to another. If that fails, none of them is assumed."""
        level, self.assuming = self.domains.mark(), True
        if self.engine.events.logger is not None:
            self.engine.events.logger.assume()
        if all([self.domains.confine(x, low, high) for x, low, high in ranges]) and self.engine.enforce(-1):
            return True
        self.engine.propagation.forget()
        self.domains.restore(level)
        return False

    def explore(self) -> Iterator[None]:
        """Explore the tree of the run to its end, and yield at each pause."""
        while self._explore():
            yield

    @cfunc
    def _explore(self) -> bint:
        """Return True to pause at a solution, and False once the run has ended."""
        domains, brancher, resolver = self.domains, self.brancher, self.resolver
        while not self.finished:
            if self.node == Node.CONSISTENT:
                if not domains.depth:
                    resolver.leave_root()
                    if self.engine.learns and not self.assuming:
                        self.incumbent.note_root()
                x = brancher.select()
                if x >= 0:
                    self.node = self.branch.decide(brancher, x)
                elif self._record_solution() and self.pauses:
                    return True
            elif self.node == Node.CUT_OFF:
                break
            elif domains.depth:
                self.node = resolver.resolve(brancher)
            elif self.assuming:
                break
            elif self.incumbent.is_probing():
                self._bisect()
            else:
                self.finished = True
        return False

    @property
    def exhausted(self) -> bool:
        """Whether the run that has ended left nothing of its tree."""
        return self.node == Node.FAILED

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
            self.incumbent.record()
            engine.events.tell(Event.SOLVED, 0, 0, 0)
        self.node, self.finished = Node.FAILED, not (self.incumbent.optimises or engine.enumerates)
        if engine.enumerates:
            self.branch.cutoff = self.branch.deadline = HUGE  # a new run would count this solution again
            while (
                own != NULL and domains.depth and not has_bit(own, self.branch.decisions[domains.depth - 1].literal.x)
            ):
                domains.pop()
        self.resolver.leave_solution()
        return new

    @cfunc
    def _bisect(self) -> void:
        """No solution meets the target."""
        self._retract(True)
        self.incumbent.floor = self.incumbent.target + 1
        self.incumbent.aim(self.incumbent.step)
        if self.keeps_probes and self.nogoods is not None:
            self.nogoods.forget()
        self.node = self.engine.enforce(-1)

    @cfunc
    def _retract(self, refuted: bint) -> void:
        self.domains.restore(self.origin)
        if self.engine.events.logger is not None:
            self.engine.events.logger.retract(refuted)
        self.resolver.forget()
        self.root, self.branch.length, self.assuming = self.origin, 0, False

    @cfunc
    def _return_to_root(self) -> bint:
        """Even the values refuted at the root come back, unless nogoods or clauses are learnt."""
        domains, branch = self.domains, self.branch
        domains.queue.clear()
        while domains.depth:
            domains.pop()
        self.engine.restarts += 1
        gives_up: bint = self.incumbent.is_probing() and not self.keeps_probes
        if gives_up:
            self.incumbent.aim(1)
        if gives_up or self.assuming:
            self._retract(False)
        elif not self.engine.learns:
            domains.restore(self.root)
            if self.engine.events.logger is not None:
                self.engine.events.logger.restart()
        length, branch.length = branch.length, 0
        consistent: bint = self.nogoods is None or self.nogoods.learn(branch.moves, length)
        self.engine.failures += not consistent
        return consistent
