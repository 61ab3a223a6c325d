"""Goes through the moves of a search that backtracked, and derives a nogood for each refutation that is needed."""

from cython import cast, cclass, cfunc, exceptval, final, pointer, sizeof, void
from cython.cimports.csprun.engine.kernel.atoms import AMONG, AT_LEAST, AT_MOST, Atom, atom_of, within
from cython.cimports.csprun.engine.kernel.domains import Literal
from cython.cimports.csprun.engine.kernel.events import Cause
from cython.cimports.csprun.engine.kernel.memory import resized
from cython.cimports.csprun.engine.kernel.native import Int, span
from cython.cimports.csprun.engine.proofs.replay import Decided
from cython.cimports.csprun.engine.proofs.root import Root
from cython.cimports.csprun.engine.proofs.spool import Move, Spool, Turn
from cython.cimports.libc.stdlib import free


@final
@cclass
class Replay:
    """It backjumps, so it may refute a node sooner than the search did. It then lets the search's `depth` run ahead.

    `branch` has the search's decisions and refutations from the root down, and `lengths` where each level begins.
    """

    def __init__(self, root: Root, moves: Spool) -> None:
        self.root, self.refuter, self.domains, self.moves = root, root.refuter, root.domains, moves.contents()
        self.branch, self.lengths = [], []
        places = self.refuter.analysis.premises.start[self.domains.count]
        self.atoms = cast(pointer(Atom), self.domains.arena.raw((places + 2) * sizeof(Atom)))

    def __dealloc__(self) -> None:
        free(self.levels)

    @cfunc
    def advance(self, end: Int) -> void:
        """It is at the root again afterwards."""
        while self.position < end and not self.root.failed:
            move = cast(pointer(Move), self.moves + self.position)
            self.position += sizeof(Move)
            if move.turn == Turn.DECIDE:
                self.lengths.append(len(self.branch))
                self.branch.append(self.position - sizeof(Move))
            if move.turn == Turn.REFUTE:
                self.branch[self.lengths.pop() :] = [self.position - sizeof(Move)]
            if move.turn == Turn.DECIDE or move.turn == Turn.TEST:
                self._decide(move.literal)
            if move.turn == Turn.REFUTE or move.turn == Turn.TEST:
                self._refute()
            if move.turn == Turn.RESTART:
                self._restart()
        self.skip_to(max(end, self.position))

    @cfunc
    def skip_to(self, end: Int) -> void:
        if self.domains.depth:
            self.refuter.jump(0)
            self.refuter.clauses.forget(self.levels[0].clauses, self.refuter.clauses.learnt)
        self.position, self.depth, self.branch, self.lengths = end, 0, [], []

    @cfunc
    def _decide(self, literal: Literal) -> void:
        domains, x = self.domains, literal.x
        self.depth += 1
        first, last = max(literal.first, domains.first(x)), min(literal.last, domains.last(x))
        if self.depth > domains.depth + 1 or first > last or domains.next(x, first - 1) > last:
            return
        if domains.is_interval(x) and domains.first(x) < first and last < domains.last(x):
            return  # no one atom says that; a search will make up for it
        if domains.depth == self.room:
            self.levels = cast(pointer(Decided), resized(self.levels, (2 * self.room + 64) * sizeof(Decided)))
            self.room = 2 * self.room + 64
        self.levels[domains.depth] = Decided(Literal(x, first, last), self.refuter.clauses.learnt)
        domains.pulse.spend(128)
        self.refuter.push()
        domains.keep_range(x, first, last)
        self.refuter.engine.events.imposed(Cause.DECISION)
        if not self.refuter.propagate():
            self._unwind()

    @cfunc
    def _refute(self) -> void:
        if self.depth == self.domains.depth:
            self.refuter.fail()
            self._unwind()
        self.depth -= 1

    @cfunc
    def _unwind(self) -> void:
        """After a failure, refute the latest decision that it needs, and go on so until propagation succeeds."""
        refuter, clauses = self.refuter, self.refuter.clauses
        while True:
            refuter.start_analysis()
            level = refuter.highest_level()
            while level and not refuter.resolve_level(level):
                level = refuter.highest_level()
            size = self._collect(level) if level else 0
            refuter.jump(max(level - 1, 0))
            clauses.forget(self.levels[max(level - 1, 0)].clauses, clauses.learnt)
            if not level:
                refuter.derivations.contradicted()
                self.root.failed = True
                return
            refuter.derivations.conclude(clauses.learnt, self.atoms, size)
            if level == 1:
                self.root.open()
                self.root.close(clauses.learn(self.atoms, size, 1, -1, False))
                clauses.forget(clauses.learnt - 1, clauses.learnt)
                return
            if clauses.learn(self.atoms, size, 1, -1, False) and refuter.propagate():
                return

    @cfunc
    @exceptval(-1, check=False)
    def _collect(self, level: Int) -> Int:
        """The nogood: the level's decision, then the latest premise, and then the rest."""
        analysis, domains, literal = self.refuter.analysis, self.domains, self.levels[level - 1].literal
        premises, x = analysis.premises, literal.x
        analysis.why.look_at(domains.levels[level - 1].snapshots)
        if literal.first < literal.last and not domains.is_interval(x):  # what it left depends on the holes
            analysis.why.as_it_is(x)
            analysis._take_facts()
        if domains.words(x) == 1:
            self.atoms[0] = atom_of(x, AMONG, span(literal.first, literal.last, 0))
        elif not domains.is_interval(x):
            self.atoms[0] = within(x, literal.first, literal.last)
        elif literal.first > analysis.why.state(x).first:
            self.atoms[0] = atom_of(x, AT_LEAST, literal.first)
        else:
            self.atoms[0] = atom_of(x, AT_MOST, literal.last)
        size: Int = 1
        latest: Int = -1
        for k in range(premises.count):
            premise = premises.members[k]
            if premise.at >= 0 and premise.atom.x == x and premise.atom.kind == self.atoms[0].kind:
                self.atoms[0].data &= premise.atom.data if premise.atom.kind == AMONG else self.atoms[0].data
            elif premise.at >= 0:
                self.atoms[size] = premise.atom
                if premise.at > latest:
                    self.atoms[size], self.atoms[1], latest = self.atoms[1], premise.atom, premise.at
                size += 1
        return size

    @cfunc
    def _restart(self) -> void:
        """The search keeps a nogood for each refutation, with the decisions above it. So must the replay."""
        clauses, decided = self.refuter.clauses, {}
        if self.domains.depth:
            first, end = self.levels[0].clauses, clauses.learnt
            self.refuter.jump(0)
            for position in self.branch:
                move = cast(pointer(Move), self.moves + cast(Int, position))
                low, high = decided.get(move.literal.x, (0, self.domains.capacity(move.literal.x) - 1))
                ranges = decided if move.turn == Turn.DECIDE else dict(decided)
                ranges[move.literal.x] = max(low, move.literal.first), min(high, move.literal.last)
                if move.turn == Turn.REFUTE and decided:
                    size: Int = 0
                    for x, (low, high) in reversed(ranges.items()):
                        size = self._append(size, Literal(x, low, high))
                    if not size:
                        self.root.fail()
                        return
                    if self.root.derive(self.atoms, size):
                        self.refuter.derivations.conclude(clauses.learnt, self.atoms, size)
                        clauses.add(self.atoms, size, 1, -1, False)
            clauses.forget(first, end)
            self.root.open()
            self.root.close(self.root.enforce_units())
        self.depth, self.branch, self.lengths = 0, [], []

    @cfunc
    @exceptval(check=False)
    def _append(self, size: Int, literal: Literal) -> Int:
        """Add the atoms of a literal, but for those that hold at the root."""
        domains, x = self.domains, literal.x
        below: Int = literal.first > domains.first(x)
        above: Int = literal.last < domains.last(x)
        if domains.is_interval(x):
            self.atoms[size] = atom_of(x, AT_LEAST, literal.first)
            self.atoms[size + below] = atom_of(x, AT_MOST, literal.last)
            return size + below + above
        one_word = atom_of(x, AMONG, span(literal.first, literal.last, 0))
        self.atoms[size] = one_word if domains.words(x) == 1 else within(x, literal.first, literal.last)
        return size + (below | above)
