"""Learnt clauses as plain data, for the other workers of a run."""

from collections.abc import Sequence
from typing import NamedTuple

from cython import NULL, cast, declare, pointer, sizeof
from cython.cimports.csprun.engine.kernel.atoms import Atom, atom_of, can_hold, holds
from cython.cimports.csprun.engine.kernel.memory import resized
from cython.cimports.csprun.engine.kernel.native import Int
from cython.cimports.csprun.engine.learning.clauses import Clauses, atoms_of
from cython.cimports.libc.stdlib import free

LONGEST = 8  # atoms
WORK_OF_CLAUSE = declare(Int, 1500)


class SharedClause(NamedTuple):
    lbd: int
    constraint: int
    atoms: Sequence[tuple[int, int, int]]


def exported(clauses: Clauses, first: Int, variables: Int) -> list[SharedClause]:
    """The short ones that hold globally, from that serial number on. They mention only so many variables."""
    found, longest = [], cast(Int, LONGEST)
    for k in range(clauses.count - 1, -1, -1):
        clause = clauses.store[k]
        if clause.serial < first:
            break
        if clause.is_global and 1 < clause.size <= longest:
            own = atoms_of(clause)
            atoms = [(own[i].x, own[i].kind, own[i].data) for i in range(clause.size)]
            if max(atoms)[0] < variables:
                found.append(SharedClause(clause.lbd, clause.constraint, atoms))
    clauses.domains.pulse.count(WORK_OF_CLAUSE * len(found))
    return found


def admit(clauses: Clauses, shared: SharedClause) -> None:
    """At the root, whose atoms it loses. It is not marked as global, so that it is not passed on."""
    domains = clauses.domains
    domains.pulse.count(WORK_OF_CLAUSE)
    atoms = cast(pointer(Atom), resized(NULL, len(shared.atoms) * sizeof(Atom)))
    size: Int = 0
    try:
        for x, kind, data in shared.atoms:
            atoms[size] = atom_of(x, kind, data)
            if not can_hold(domains, atoms[size]):
                return
            size += not holds(domains, atoms[size])
        if size > 1:
            clauses.add(atoms, size, min(shared.lbd, size), shared.constraint, False)
    finally:
        free(atoms)
