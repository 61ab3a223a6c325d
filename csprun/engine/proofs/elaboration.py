"""From the log of a search to a sequence of steps, each of which follows by its hints alone."""

from typing import TYPE_CHECKING

from cython import NULL, address, bint, cast, cclass, cfunc, declare, exceptval, final, p_char, pointer, void
from cython.cimports.csprun.engine.kernel.atoms import AMONG, AT_LEAST, AT_MOST, Atom, atom_of, can_hold, holds, within
from cython.cimports.csprun.engine.kernel.domains import Domains, Level
from cython.cimports.csprun.engine.kernel.events import Cause
from cython.cimports.csprun.engine.kernel.native import Int, span
from cython.cimports.csprun.engine.proofs.derivations import Derivations
from cython.cimports.csprun.engine.proofs.refuter import Refuter
from cython.cimports.csprun.engine.proofs.replay import Replay
from cython.cimports.csprun.engine.proofs.root import Root
from cython.cimports.csprun.engine.proofs.spool import By, Hint, Kind, Spool, Step, atoms_in, hints_in, size_of

from csprun.engine.proofs.search_log import Place, RefutedTarget, SearchLog

if TYPE_CHECKING:
    from csprun.engine.relaxation.propagator import LinearRelaxation

FOR_EVER = 2**61  # of work


@final
@cclass
class Elaboration:
    """What the search learnt is copied. Its moves are replayed only once a claim, or the conclusion, needs them.

    A variable outside `named` is a helper of a reified constraint's own, of which the proof says nothing.
    """

    refuter: Refuter
    root: Root
    replay: Replay
    domains: Domains
    derivations: Derivations
    log: SearchLog
    steps: p_char
    position: Int
    named: list

    def __init__(self, refuter: Refuter, log: SearchLog, named: list[bool]) -> None:
        self.refuter, self.domains, self.derivations = refuter, refuter.domains, refuter.derivations
        self.root, self.log, self.named = Root(refuter), log, named
        self.replay, self.steps = Replay(self.root, log.moves), cast(Spool, log.steps).contents()

    def refute(self, cost: Int, bound: int | None) -> None:
        """There is no solution; or, with a bound, none whose cost is below it."""
        self.follow_log(cost, bound)
        self.root.fail()
        if bound is not None:
            self.derivations.write(Kind.END, 0, NULL, 0)

    def follow_log(self, cost: Int, bound: int | None) -> None:
        self.root.open()
        for x in range(self.domains.count):
            self.domains.announce(x)
        self.root.close(bound is None or self._assume(cost, bound - 1))
        if self.refuter.engine.relaxation is not None:
            self._start_relaxation(self.refuter.engine.relaxation)
        for target in self.log.targets:
            self._follow(target.begin)
            if not self.root.failed:
                self._refute_target(cost, target)
        self._follow(self.log.end())

    def _start_relaxation(self, relaxation: "LinearRelaxation") -> None:
        """Its rows rely on the bounds of the search's first root, so those are derived first, without it."""
        x: Int
        for x, (low, high) in enumerate(relaxation.statement.source.ends):
            if low > self.domains.min(x):
                self._claim(self._between(x, self.domains.ceiling(x, low), self.domains.capacity(x) - 1), 0)
            if high < self.domains.max(x):
                self._claim(self._between(x, 0, self.domains.ceiling(x, high)), 0)
        relaxation.solve_for(FOR_EVER)

    @cfunc
    def _between(self, x: Int, first: Int, last: Int) -> Atom:
        """One of the two is an end of the initial domain."""
        if self.domains.words(x) == 1:
            return atom_of(x, AMONG, span(first, last, 0))
        return atom_of(x, AT_LEAST, first) if first else atom_of(x, AT_MOST, last)

    def _assume(self, cost: Int, most: int) -> bool:
        index = most - self.domains.value(cost, 0)
        atom = atom_of(cost, AT_MOST, index) if index >= 0 else atom_of(cost, AT_LEAST, self.domains.capacity(cost))
        self.derivations.begin()
        self.derivations.write(Kind.ASSUME, 0, address(atom), 1)
        return self.refuter.impose(atom)

    def _refute_target(self, cost: Int, target: RefutedTarget) -> None:
        domains, clauses = self.domains, self.refuter.clauses
        level: Level = domains.mark()
        learnt = clauses.learnt
        self.root.open()
        self.root.close(self._assume(cost, target.cost))
        self._follow(target.end)
        self.root.fail()
        self.derivations.write(Kind.END, 0, NULL, 0)
        domains.restore(level)
        clauses.forget(learnt, clauses.learnt)
        self.refuter.log.open()
        self.position = target.end.steps
        self.replay.skip_to(target.end.moves)
        self.root.open()
        self.root.close(self.refuter.impose(atom_of(cost, AT_LEAST, max(target.cost + 1 - domains.value(cost, 0), 0))))

    def _follow(self, end: Place) -> None:
        last: Int = end.steps
        while self.position < last and not self.root.failed:
            step = cast(pointer(Step), self.steps + self.position)
            self.position += size_of(step)
            self.domains.pulse.spend(size_of(step))
            if step.kind == Kind.CLAIM:
                for k in range(step.atoms):
                    self._claim(atoms_in(step)[k], step.moves)
            elif step.kind == Kind.ROOT:
                self._narrow(hints_in(step)[0])
            else:
                self.derivations.steps.append(step, size_of(step))
                self.root.failed = step.kind == Kind.CONTRADICTION
        self.replay.advance(end.moves)

    @cfunc
    def _narrow(self, hint: Hint) -> void:
        """A clause forbids the atom, and a cut imposes it."""
        forbids: bint = hint.by == By.LEARNT
        if can_hold(self.domains, hint.atom) if forbids else not holds(self.domains, hint.atom):
            self.derivations.write_one(Kind.ROOT, hint)
            self.root.open()
            consistent = self.refuter.clauses._forbid(hint.atom) if forbids else self.refuter.impose(hint.atom)
            self.refuter.engine.events.imposed(Cause.DECISION)
            self.root.close(consistent)

    @cfunc
    @exceptval(-1, check=False)
    def _is_open(self, atom: Atom) -> bint:
        return not self.root.failed and not holds(self.domains, atom) and self.named[atom.x]

    @cfunc
    def _claim(self, atom: Atom, moves: Int) -> void:
        if self._is_open(atom):
            self.replay.advance(moves)
        if not self._is_open(atom):
            return
        x: Int = atom.x
        negation = declare(Atom[2])
        negation[0] = atom_of(x, atom.kind, ~atom.data)
        negation[1] = within(x, 64 * max(atom.kind, 0), 64 * max(atom.kind, 0) + 63)
        if atom.kind < AMONG:
            negation[0] = (
                atom_of(x, AT_MOST, atom.data - 1) if atom.kind == AT_LEAST else atom_of(x, AT_LEAST, atom.data + 1)
            )
        size: Int = 1 + (atom.kind > AMONG)
        clauses = self.refuter.clauses
        self.root.derive(negation, size)
        self.derivations.conclude(clauses.learnt, negation, size)
        self.derivations.write_one(Kind.ROOT, Hint(By.LEARNT, self.derivations.name_of(clauses.learnt), atom))
        clauses.learnt += 1
        self.root.open()
        self.root.close(self.refuter.impose(atom))
