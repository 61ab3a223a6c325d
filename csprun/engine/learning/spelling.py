"""Clauses and explanations in terms of values, for those who read them: plugins, traces and tests."""

from cython import cast, cfunc
from cython.cimports.csprun.engine.domains import Domains
from cython.cimports.csprun.engine.events import Cause
from cython.cimports.csprun.engine.learning.analysis import Analysis
from cython.cimports.csprun.engine.learning.atoms import AMONG, AT_LEAST, AT_MOST, Atom, atom_of, first_of, last_of
from cython.cimports.csprun.engine.native import Int, Word, bit
from cython.cimports.csprun.engine.propagators.base import Propagator

from csprun.model.domain import Domain

Statement = tuple[int, Domain]  # a variable, or a helper, has one of these values


@cfunc
def _excluded(domains: Domains, atom: Atom) -> tuple:
    """The statement that the atom does not hold. It may take in values that the variable never had."""
    x, end = cast(Int, atom.x), domains.capacity(atom.x) - 1
    if atom.kind >= AMONG:
        start: Int = 64 * max(atom.kind, 0)
        indexes = range(start, min(start + 64, end + 1))
        return x, Domain.of([domains.value(x, a) for a in indexes if not atom.data & bit(a)])
    sides = (0, min(first_of(atom) - 1, end)), (last_of(atom) + 1, end)
    return x, Domain([(domains.value(x, a), domains.value(x, b)) for a, b in sides if a <= b])


def clause_of(analysis: Analysis) -> list[Statement]:
    """The latest clause: one of these is true."""
    return [_excluded(analysis.domains, analysis.atoms[k]) for k in range(analysis.size)]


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
