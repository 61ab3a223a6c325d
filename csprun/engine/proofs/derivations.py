"""Records how each learnt clause follows: the reasons that its analysis used, in the order of the trail."""

from collections.abc import Sequence

import cython
from cython import NULL, address, cast, cclass, cfunc, declare, exceptval, nogil, pointer, size_t, sizeof, void
from cython.cimports.csprun.engine.kernel.atoms import AMONG, AT_LEAST, AT_MOST, Atom, atom_of
from cython.cimports.csprun.engine.kernel.binary import Arc
from cython.cimports.csprun.engine.kernel.logger import Logger
from cython.cimports.csprun.engine.kernel.memory import resized
from cython.cimports.csprun.engine.kernel.native import Int, Pointer, span
from cython.cimports.csprun.engine.kernel.pair import Pair
from cython.cimports.csprun.engine.kernel.propagator import Propagator
from cython.cimports.csprun.engine.kernel.state import Engine
from cython.cimports.csprun.engine.learning.clauses import Clauses, Learnt
from cython.cimports.csprun.engine.proofs.derivations import Citation
from cython.cimports.csprun.engine.proofs.spool import FAILS, By, Hint, Kind, Multiple, Spool, Step
from cython.cimports.libc.stdlib import free, qsort


@cfunc
@nogil
@exceptval(check=False)
def by_moment(left: cython.p_const_void, right: cython.p_const_void) -> cython.int:
    """Of one change's pieces, the one that was explained last comes first."""
    p, q = cast(pointer(Citation), left), cast(pointer(Citation), right)
    return -1 if p.moment < q.moment or (p.moment == q.moment and p.serial > q.serial) else 1


@cclass
class Derivations(Logger):
    """`sources` has, for each of the engine's constraints, the number of the source of each propagator.

    There are `count` sources. After them come those of the propagators that were added during the search.
    """

    def __init__(
        self, engine: Engine, filters: Sequence, sources: Sequence[Sequence[int]], count: Int, parity: Int
    ) -> None:
        self.domains, self.propagation, self.steps, self.parity = engine.domains, engine.propagation, Spool(), parity
        arena, lists = self.domains.arena, [isinstance(each, list) for each in filters]
        self.of_propagator = arena.copy_of([number for c in range(len(filters)) if lists[c] for number in sources[c]])
        self.of_constraint = arena.copy_of([-1 if lists[c] else sources[c][0] for c in range(len(filters))])
        self.changed = cast(pointer(Atom), arena.raw((self.domains.widest + 2) * sizeof(Atom)))
        self.pairs, self.sources = {}, count
        pair: Pair
        for pair in [each for each in self.propagation.propagators if isinstance(each, Pair)]:
            for side in range(2):
                key = pair.scope[side], pair.scope[1 - side], cast(size_t, pair.matrix.sides[side].rows)
                self.pairs[key] = self.of_propagator[pair.number]

    def __dealloc__(self) -> None:
        free(self.citations)

    @cfunc
    def hint(self, propagator: Pointer, detail: Pointer, moment: Int, atom: Atom) -> Hint:
        cause: Propagator = cast(Propagator, propagator)
        if cause is self.propagation.binary:
            arc = cast(pointer(Arc), detail)
            number: Int = self.of_constraint[arc.constraint]
            return Hint(By.SOURCE, number if number >= 0 else self.pairs[arc.x, arc.y, cast(size_t, arc.of_x)], atom)
        if isinstance(cause, Clauses):
            return Hint(By.LEARNT, self.name_of(cast(pointer(Learnt), detail).serial), atom)
        if self.propagation.numbered[cause.number] == propagator:
            added: Int = cause.number - len(self.propagation.propagators)
            return Hint(By.SOURCE, self.of_propagator[cause.number] if added < 0 else self.sources + added, atom)
        kind: Kind = Kind.CYCLE if cause is self.propagation.cycles else Kind.CUT
        return Hint(By.SUM, self._sum(kind, cast(object, cause).cut_at(moment)), atom)

    @cfunc
    @exceptval(-1, check=False)
    def _sum(self, kind: Kind, cut: object) -> Int:
        """Its name. It is written when it is first cited."""
        if cut.name is None:
            cut.name, self.cuts = self.name_of(self.cuts), self.cuts + 1
            step = Step(kind, cut.name, len(cut.multiples), 0, 0)
            self.steps.append(address(step), sizeof(Step))
            multiple = declare(Multiple)
            for multiple.row, multiple.multiple in cut.multiples:
                self.steps.append(address(multiple), sizeof(Multiple))
        return cut.name

    @cfunc
    def begin(self) -> void:
        self.count = 0

    @cfunc
    def cite(self, propagator: Pointer, detail: Pointer, moment: Int, atom: Atom) -> void:
        if self.count == self.room:
            self.citations = cast(pointer(Citation), resized(self.citations, (2 * self.room + 64) * sizeof(Citation)))
            self.room = 2 * self.room + 64
        self.citations[self.count] = Citation(moment, self.count, self.hint(propagator, detail, moment, atom))
        self.count += 1

    @cfunc
    def cite_failure(self, propagator: Pointer, detail: Pointer, moment: Int) -> void:
        self.cite(propagator, detail, moment, atom_of(FAILS, AMONG, 0))

    @cfunc
    def conclude(self, serial: Int, atoms: pointer[Atom], size: Int) -> void:
        self.write(Kind.NOGOOD, self.name_of(serial), atoms, size)

    @cfunc
    def contradicted(self) -> void:
        self.write(Kind.CONTRADICTION, 0, NULL, 0)

    @cfunc
    def write(self, kind: Kind, name: Int, atoms: pointer[Atom], size: Int) -> void:
        """A step with the hints that have been cited. Those of resolution come last first, and need no sorting."""
        step, citations = Step(kind, name, size, self.count, 0), self.citations
        self.steps.append(address(step), sizeof(Step))
        self.steps.append(atoms, size * sizeof(Atom))
        resolved: Int = min(self.count, 1)
        while resolved < self.count and citations[resolved].moment <= citations[resolved - 1].moment:
            resolved += 1
        qsort(citations + resolved, self.count - resolved, sizeof(Citation), by_moment)
        i: Int = resolved - 1
        j: Int = resolved
        while i >= 0 or j < self.count:
            if j == self.count or (i >= 0 and citations[i].moment < citations[j].moment):
                self.steps.append(address(citations[i].hint), sizeof(Hint))
                i -= 1
            else:
                self.steps.append(address(citations[j].hint), sizeof(Hint))
                j += 1
        self.count = 0

    @cfunc
    def write_one(self, kind: Kind, hint: Hint) -> void:
        step = Step(kind, 0, 0, 1, 0)
        self.steps.append(address(step), sizeof(Step))
        self.steps.append(address(hint), sizeof(Hint))

    @cfunc
    @exceptval(check=False)
    def describe(self, x: Int) -> Int:
        """Put in `changed` the atoms that say what is left of x, and return how many they are."""
        domains, state = self.domains, self.domains.now + x
        if domains.words(x) == 1:
            self.changed[0] = atom_of(x, AMONG, state.word)
            return 1
        self.changed[0], self.changed[1] = atom_of(x, AT_LEAST, state.first), atom_of(x, AT_MOST, state.last)
        count: Int = 2
        if state.size <= state.last - state.first:
            for w in range(state.first >> 6, (state.last >> 6) + 1):
                self.changed[count] = atom_of(x, w, domains.bits(x)[w] | ~span(state.first, state.last, w))
                count += ~self.changed[count].data != 0
        return count
