"""Clauses and explanations in terms of values, for those who read them: plugins, traces and tests."""

from cython import cast, cclass, cfunc, declare, final, pointer, sizeof
from cython.cimports.csprun.engine.kernel.atoms import AMONG, AT_LEAST, AT_MOST, Atom, atom_of, first_of, last_of
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.events import Cause
from cython.cimports.csprun.engine.kernel.native import Int, Word, ctz, span
from cython.cimports.csprun.engine.kernel.propagator import Propagator
from cython.cimports.csprun.engine.learning.analysis import Analysis
from cython.cimports.csprun.engine.learning.clauses import Clauses, atoms_of

from csprun.model.domain import Domain

PLACES = declare(Int, 1 << 14)  # as many as the top 14 bits of a hash can name
MIXER = declare(Word, 0x9E3779B97F4A7C15)
Statement = tuple[int, Domain]  # a variable, or a helper, has one of these values


@cfunc
def _excluded(domains: Domains, atom: Atom) -> tuple:
    """The statement that the atom does not hold. It may take in values that the variable never had."""
    return atom.x, Domain(_ranges_outside(domains, atom))


@cfunc
def _ranges_outside(domains: Domains, atom: Atom) -> tuple:
    x, end = cast(Int, atom.x), domains.capacity(atom.x) - 1
    if atom.kind < AMONG:
        sides = (0, min(first_of(atom) - 1, end)), (last_of(atom) + 1, end)
        return tuple([(domains.value(x, a), domains.value(x, b)) for a, b in sides if a <= b])
    w: Int = max(atom.kind, 0)
    rest: Word = ~atom.data & span(0, end, w)
    ranges = []
    while rest:
        low = high = domains.value(x, 64 * w + ctz(rest))
        rest &= rest - 1
        while rest and domains.value(x, 64 * w + ctz(rest)) == high + 1:
            high, rest = high + 1, rest & (rest - 1)
        ranges.append((low, high))
    return tuple(ranges)


def clause_of(analysis: Analysis) -> list[Statement]:
    """The latest clause: one of these is true."""
    return [_excluded(analysis.domains, analysis.atoms[k]) for k in range(analysis.size)]


def global_clauses(clauses: Clauses) -> list[list[Statement]]:
    """Those of the store that rest on no assumption."""
    found = []
    for k in range(clauses.count):
        clause = clauses.store[k]
        if clause.is_global:
            found.append([_excluded(clauses.domains, atoms_of(clause)[i]) for i in range(clause.size)])
    return found


@final
@cclass
class PluginClauses:
    """Clauses as a plugin gets them. Atoms recur, so each one's pair is kept in a table until another displaces it."""

    domains: Domains
    atoms: pointer[Atom]
    pairs: list

    def __init__(self, domains: Domains) -> None:
        self.domains, self.pairs = domains, [None] * PLACES
        self.atoms = cast(pointer(Atom), domains.arena.raw(PLACES * sizeof(Atom)))

    def clause(self, analysis: Analysis) -> tuple:
        return tuple([self._pair(analysis.atoms[k]) for k in range(analysis.size)])

    @cfunc
    def _pair(self, atom: Atom) -> tuple:
        place: Int = ((atom.data + (8 * atom.x + atom.kind) * MIXER) * MIXER) >> 50
        known = self.atoms[place]
        if self.pairs[place] is None or known.x != atom.x or known.kind != atom.kind or known.data != atom.data:
            self.atoms[place], self.pairs[place] = atom, (atom.x, _ranges_outside(self.domains, atom))
        return self.pairs[place]


def explanations(analysis: Analysis) -> list[tuple[str, list[Statement], bool]]:
    """For each change of the branch: its cause's class, a clause that it implies, and whether that is in time.

    It is in time if each fact held before the change, but for those that are left of the conclusion itself.
    """
    found = []
    log, why, domains = analysis.log, analysis.why, analysis.domains
    for i in range(log.start, log.count):
        x: Int = log.changes[i].x
        why.look_at(i + 1)
        first, last = why.state(x).first, why.state(x).last
        atoms: list[Atom] = [atom_of(x, AT_LEAST, first), atom_of(x, AT_MOST, last)] if domains.words(x) != 1 else []
        for w in range(domains.words(x)):
            word: Word = why.word(x, w)
            atoms.append(atom_of(x, w if domains.words(x) > 1 else AMONG, word))
        atom: Atom
        if log.changes[i].cause == Cause.PROPAGATION:
            for atom in atoms:
                if log.when(atom) == i:
                    why.count = 0
                    analysis.causes.explain(i, atom, True)
                    clause, in_time = [_excluded(domains, why.facts[k]) for k in range(why.count)], True
                    for k in range(why.count):
                        in_time &= log.when(why.facts[k]) < i + (why.facts[k].x == x)
                    initial = Domain.between(domains.value(x, 0), domains.value(x, domains.capacity(x) - 1))
                    clause.append((x, initial - _excluded(domains, atom)[1]))
                    found.append((type(cast(Propagator, log.changes[i].propagator)).__name__, clause, in_time))
    why.count = 0
    return found
