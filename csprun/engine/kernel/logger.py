"""What the search tells the log of a proof. A run with no proof has no logger, and pays one test for each of these."""

from cython import bint, cclass, cfunc, pointer, void
from cython.cimports.csprun.engine.kernel.atoms import Atom
from cython.cimports.csprun.engine.kernel.domains import Literal
from cython.cimports.csprun.engine.kernel.native import Int, Pointer


@cclass
class Logger:
    # A search that backtracks

    @cfunc
    def refuted(self) -> void:
        """The latest decision has failed, and is about to be undone."""

    @cfunc
    def tested(self, literal: Literal) -> void:
        """A look ahead has shown the literal to be false at this node."""

    # A search that learns

    @cfunc
    def begin(self) -> void:
        """The analysis of a conflict."""

    @cfunc
    def cite(self, propagator: Pointer, detail: Pointer, moment: Int, atom: Atom) -> void:
        """It rests on the propagator's having made the atom hold, at that moment of the log."""

    @cfunc
    def cite_failure(self, propagator: Pointer, detail: Pointer, moment: Int) -> void:
        """It rests on the propagator's failure."""

    @cfunc
    def conclude(self, serial: Int, atoms: pointer[Atom], size: Int) -> void:
        """It has given this clause."""

    @cfunc
    def contradicted(self) -> void:
        """It has shown that the root fails."""

    @cfunc
    def narrowed_root(self, propagator: Pointer, detail: Pointer, start: Int, consistent: bint) -> void:
        """As `Observer.narrowed`."""

    @cfunc
    def rely_on_root(self) -> void:
        """The clauses to come take the current domains for granted."""

    # Runs

    @cfunc
    def mark_root(self, is_origin: bint) -> void:
        """A restart comes back to here. So does `retract`, if it is the origin."""

    def compacted(self, start: Int) -> None:
        """The root's snapshots from this one on have moved."""

    @cfunc
    def assume(self) -> void:
        """Until `retract`, the search is under an assumption, and proves nothing."""

    @cfunc
    def restart(self) -> void:
        """Of a run that backtracks."""

    @cfunc
    def retract(self, refuted: bint) -> void:
        """The search drops all that it has done since the origin. It may have refuted the objective's target."""
