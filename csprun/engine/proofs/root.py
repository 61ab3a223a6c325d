"""Keeps the root of the second engine and that of the checker in step."""

from cython import NULL, bint, cclass, cfunc, exceptval, final, pointer, void
from cython.cimports.csprun.engine.kernel.atoms import AMONG, AT_LEAST, AT_MOST, Atom, atom_of, can_hold
from cython.cimports.csprun.engine.kernel.events import Cause
from cython.cimports.csprun.engine.kernel.native import Int, Word, span
from cython.cimports.csprun.engine.learning.clauses import atoms_of
from cython.cimports.csprun.engine.proofs.refuter import Refuter
from cython.cimports.csprun.engine.proofs.spool import FAILS, Kind


@final
@cclass
class Root:
    """The root is changed between `open` and `close`, in a level of its own, since only there are causes logged."""

    def __init__(self, refuter: Refuter) -> None:
        self.refuter, self.domains, self.derivations = refuter, refuter.domains, refuter.derivations

    @cfunc
    def open(self) -> void:
        self.refuter.push()

    @cfunc
    def close(self, consistent: bint) -> void:
        """Propagate, and write every change. The checker must know already of those that were imposed."""
        log, domains = self.refuter.log, self.domains
        self.failed = not (consistent and self.refuter.propagate())
        for i in range(log.start, log.count):
            if log.changes[i].cause == Cause.PROPAGATION:
                self._write_change(i)
        if log.failed != NULL:
            x = log.wiped
            nothing = atom_of(FAILS, AMONG, 0) if x < 0 else atom_of(x, AT_LEAST, domains.capacity(x))
            self.derivations.write_one(
                Kind.ROOT, self.derivations.hint(log.failed, log.failed_detail, log.count, nothing)
            )
        self.refuter.engine.propagation.forget()
        domains.depth -= 1
        log.open()

    @cfunc
    def _write_change(self, i: Int) -> void:
        why, change, domains = self.refuter.analysis.why, self.refuter.log.changes + i, self.domains
        x: Int = change.x
        atoms, before = self.derivations.changed, domains.snapshots + i
        why.look_at(i + 1)
        after = why.state(x)
        count: Int = 0
        if domains.words(x) == 1:
            atoms[0], count = atom_of(x, AMONG, after.word | ~before.word), 1
        else:
            atoms[0], count = atom_of(x, AT_LEAST, after.first), after.first > before.first
            atoms[count], count = atom_of(x, AT_MOST, after.last), count + (after.last < before.last)
        if domains.words(x) > 1 and after.size <= after.last - after.first:
            for w in range(after.first >> 6, (after.last >> 6) + 1):
                had: Word = self.refuter.log.word(before, change.holes, w) & span(after.first, after.last, w)
                atoms[count] = atom_of(x, w, why.word(x, w) | ~had)
                count += ~atoms[count].data != 0
        for k in range(count):
            self.derivations.write_one(Kind.ROOT, self.derivations.hint(change.propagator, change.detail, i, atoms[k]))

    @cfunc
    @exceptval(-1, check=False)
    def enforce_units(self) -> bint:
        """A clause of one atom has no watches."""
        clauses = self.refuter.clauses
        for k in range(clauses.count):
            unit: bint = clauses.store[k].size == 1 and can_hold(self.domains, atoms_of(clauses.store[k])[0])
            if unit and not clauses._enforce(clauses.store[k]):
                return False
        return True

    @cfunc
    @exceptval(-1, check=False)
    def derive(self, atoms: pointer[Atom], size: Int) -> bint:
        """Cite what shows that the atoms cannot all hold. Return False if the domains alone do."""
        refuter = self.refuter
        refuter.push()
        for k in range(size):
            if not refuter.impose(atoms[k]):
                refuter.jump(0)
                return False
        if self.enforce_units() and refuter.propagate():
            refuter.fail()
        refuter.start_analysis()
        refuter.resolve_level(1)
        refuter.jump(0)
        return True

    @cfunc
    def fail(self) -> void:
        """The search has shown that the root has no solution."""
        if not self.failed:
            self.derive(NULL, 0)
            self.derivations.contradicted()
            self.failed = True
