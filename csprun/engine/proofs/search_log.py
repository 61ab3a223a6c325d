"""The log of a search, from which a proof is made afterwards."""

from collections.abc import Sequence
from typing import NamedTuple

from cython import address, bint, cast, cclass, cfunc, declare, exceptval, final, pointer, sizeof, void
from cython.cimports.csprun.engine.kernel.atoms import AMONG, Atom, atom_of
from cython.cimports.csprun.engine.kernel.domains import Literal
from cython.cimports.csprun.engine.kernel.native import Int, Ints, Pointer
from cython.cimports.csprun.engine.kernel.propagator import Propagator
from cython.cimports.csprun.engine.kernel.state import Engine
from cython.cimports.csprun.engine.learning.clauses import Clauses, Learnt, atoms_of
from cython.cimports.csprun.engine.proofs.derivations import Derivations
from cython.cimports.csprun.engine.proofs.spool import FAILS, Kind, Move, Spool, Step, Turn
from cython.cimports.csprun.engine.search.branch import Branch


class Place(NamedTuple):
    """How many bytes each of the two logs has."""

    moves: int
    steps: int


class RefutedTarget(NamedTuple):
    """Between those places, the search showed that no solution has at most this cost."""

    begin: Place
    end: Place
    cost: int


@final
@cclass
class SearchLog(Derivations):
    """A run that backtracks leaves its `moves`, and one that learns its `steps`. They meet in claims about the root.

    What the search drops, the log drops too. Unless it `cites`, its only steps are the claims.
    """

    engine: Engine
    branch: Branch
    moves = declare(Spool, visibility="readonly")
    targets = declare(list, visibility="readonly")
    depth: Int  # to which the branch has been logged
    claimed: Int  # the snapshots whose changes have been claimed
    claimed_at_origin: Int
    claimed_in: Ints
    claims: Int
    root: Place
    origin: Place
    assuming: bint
    cites: bint

    def __init__(
        self, branch: Branch, filters: Sequence, sources: Sequence[Sequence[int]], count: Int, cites: bint
    ) -> None:
        Derivations.__init__(self, branch.engine, filters, sources, count, 0)
        self.cites = cites
        self.engine, self.branch, self.moves, self.targets = branch.engine, branch, Spool(), []
        self.claimed_in = self.domains.arena.ints(self.domains.count)
        self.root = self.origin = self.end()
        self.engine.events.logger = self

    def end(self) -> Place:
        return Place(self.moves.size(), self.steps.size())

    def sought(self) -> int | None:
        """The end of the log holds only for the costs below this."""
        incumbent = self.engine.incumbent
        return incumbent.target + 1 if incumbent.optimises and incumbent.found else None

    @cfunc
    @exceptval(check=False)
    def _is_idle(self) -> bint:
        """A problem with no objective needs no proof once it has a solution."""
        return self.assuming or (self.engine.solutions > 0 and not self.engine.incumbent.optimises)

    @cfunc
    def _move(self, turn: Turn, literal: Literal) -> void:
        """A decision is logged only when something under it is."""
        move = declare(Move)
        while self.depth < self.domains.depth:
            move, self.depth = Move(Turn.DECIDE, self.branch.decisions[self.depth].literal), self.depth + 1
            self.moves.append(address(move), sizeof(Move))
        move = Move(turn, literal)
        self.moves.append(address(move), sizeof(Move))

    @cfunc
    def refuted(self) -> void:
        if not self._is_idle():
            self._move(Turn.REFUTE, self.branch.decisions[self.domains.depth - 1].literal)
            self.depth -= 1

    @cfunc
    def tested(self, literal: Literal) -> void:
        if not self._is_idle():
            self._move(Turn.TEST, literal)

    @cfunc
    def cite(self, propagator: Pointer, detail: Pointer, moment: Int, atom: Atom) -> void:
        if self.cites and not self._is_idle():
            Derivations.cite(self, propagator, detail, moment, atom)

    @cfunc
    def write(self, kind: Kind, name: Int, atoms: pointer[Atom], size: Int) -> void:
        if self.cites and not self._is_idle():
            Derivations.write(self, kind, name, atoms, size)

    @cfunc
    def narrowed_root(self, propagator: Pointer, detail: Pointer, start: Int, consistent: bint) -> void:
        """The prover has the constraints, so only what clauses and cuts do is logged."""
        cause: Propagator = cast(Propagator, propagator)
        own: bint = cause is self.propagation.binary or self.propagation.numbered[cause.number] == propagator
        if own or not self.cites or self._is_idle():
            return
        if not consistent:
            self.write_one(Kind.CONTRADICTION, self.hint(propagator, detail, start, atom_of(FAILS, AMONG, 0)))
        elif isinstance(cause, Clauses):
            self.write_one(Kind.ROOT, self.hint(propagator, detail, start, atoms_of(cast(pointer(Learnt), detail))[0]))
        else:
            for i in range(start, self.domains.saved):
                for k in range(self.describe(self.domains.snapshots[i].x)):
                    self.write_one(Kind.ROOT, self.hint(propagator, detail, start, self.changed[k]))

    @cfunc
    def rely_on_root(self) -> void:
        if self._is_idle():
            return
        self.claims += 1
        for i in range(self.claimed, self.domains.saved):
            x = self.domains.snapshots[i].x
            if self.claimed_in[x] != self.claims:
                self.claimed_in[x] = self.claims
                step = Step(Kind.CLAIM, 0, self.describe(x), 0, self.moves.size())
                self.steps.append(address(step), sizeof(Step))
                self.steps.append(self.changed, step.atoms * sizeof(Atom))
        self.claimed = self.domains.saved

    @cfunc
    def mark_root(self, is_origin: bint) -> void:
        self.root = self.end()
        if is_origin:
            self.origin, self.claimed_at_origin = self.root, self.claimed

    def compacted(self, start: Int) -> None:
        self.claimed = min(self.claimed, start)

    @cfunc
    def assume(self) -> void:
        self.assuming = True

    @cfunc
    def restart(self) -> void:
        if self.branch.keeps_moves:
            self._move(Turn.RESTART, Literal(0, 0, 0))
        else:
            self.moves.truncate(self.root.moves)
        self.depth = 0

    @cfunc
    def retract(self, refuted: bint) -> void:
        if refuted:
            self.targets.append(RefutedTarget(self.origin, self.end(), self.engine.incumbent.target))
        else:
            self.moves.truncate(self.origin.moves)
            self.steps.truncate(self.origin.steps)
        self.root = self.origin = self.end()
        self.depth, self.claimed, self.assuming = 0, self.claimed_at_origin, False
