cimport cython
from csprun.engine.kernel.domains cimport Literal
from csprun.engine.kernel.atoms cimport Atom
from csprun.engine.kernel.native cimport Cell, Int, Pointer

# The log of a search that backtracks is a sequence of moves.
cdef enum Turn:
    DECIDE
    REFUTE   # the latest decision
    TEST     # decide and refute at once
    RESTART  # with a nogood for each refutation of the branch

cdef struct Move:
    Turn turn
    Literal literal

# Any other log is a sequence of steps. Each is followed in memory by its atoms, and then by its hints.
cdef enum Kind:
    NOGOOD         # its atoms cannot all hold
    ROOT           # its hints narrow the root
    CONTRADICTION  # its hints make the root fail
    CUT            # in place of atoms it has multiples of the relaxation's rows
    CYCLE          # the same, of the inequalities among which positive cycles are sought
    CLAIM          # its atom holds at the root of the search, once that has made `moves` bytes of moves
    ASSUME         # its atom, until END
    END

cdef struct Step:
    Kind kind
    Cell name, atoms, hints
    Int moves

cdef struct Multiple:
    Int row, multiple

cdef enum By:
    SOURCE, LEARNT, SUM

# A source, a nogood or a sum of rows makes the atom hold. If the atom's variable is FAILS, it fails instead.
cdef struct Hint:
    By by
    Cell number
    Atom atom

cdef enum:
    FAILS = -1

cdef inline bint is_sum(Step* step) noexcept:
    return step.kind == CUT or step.kind == CYCLE

cdef inline Atom* atoms_in(Step* step) noexcept:
    return <Atom*>(step + 1)

cdef inline Hint* hints_in(Step* step) noexcept:
    return <Hint*>(atoms_in(step) + step.atoms)

cdef inline Int size_of(Step* step) noexcept:
    return <char*>(hints_in(step) + step.hints) - <char*>step

@cython.final
cdef class Spool:
    cdef char* buffer
    cdef Int buffered, written
    cdef object file, mapped
    cdef void append(self, Pointer data, Int size)
    cdef void _flush(self)
    cdef void truncate(self, Int size)
    cdef char* contents(self)

    cdef inline Int size(self) noexcept:
        return self.written + self.buffered
