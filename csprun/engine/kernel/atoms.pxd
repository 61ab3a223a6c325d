# An atom says where the value of one variable lies, by indexes. It is read straight from the domain.

from csprun.engine.kernel.domains cimport Domains, State
from csprun.engine.kernel.native cimport Cell, Int, Word

# A kind w >= 0 is AMONG for word w of a longer bit set, and leaves its other words free.
cdef enum:
    AMONG = -1     # a set: the only kind for a domain of one word
    AT_LEAST = -2
    AT_MOST = -3
    WITHIN = -4    # two indexes of 32 bits, for a longer bit set

cdef struct Atom:
    Cell x
    Cell kind
    Word data

cdef inline Atom atom_of(Int x, Int kind, Word data) noexcept:
    cdef Atom atom
    atom.x, atom.kind, atom.data = x, kind, data
    return atom

cdef inline Atom within(Int x, Int first, Int last) noexcept:
    return atom_of(x, WITHIN, first << 32 | last)

cdef inline Int first_of(Atom atom) noexcept:
    """For the kinds that are ranges."""
    return atom.data >> 32 if atom.kind == WITHIN else atom.data if atom.kind == AT_LEAST else 0

cdef inline Int last_of(Atom atom) noexcept:
    return atom.data & 0xFFFFFFFFULL if atom.kind == WITHIN else atom.data if atom.kind == AT_MOST else (1ULL << 63) - 2

cdef inline bint implies(Atom atom, Word data) noexcept:
    """Whether it implies the atom of its own variable and kind that has this data."""
    if atom.kind == AT_LEAST:
        return atom.data >= data
    return atom.data <= data if atom.kind == AT_MOST else atom.data & ~data == 0

cdef inline bint holds(Domains domains, Atom atom) noexcept:
    cdef State* state = domains.now + atom.x
    if atom.kind == AMONG:
        return state.word & ~atom.data == 0
    if atom.kind >= 0:
        return domains.bits(atom.x)[atom.kind] & ~atom.data == 0
    return first_of(atom) <= state.first and state.last <= last_of(atom)

cdef inline bint can_hold(Domains domains, Atom atom) noexcept:
    cdef State* state = domains.now + atom.x
    if atom.kind == AMONG:
        return state.word & atom.data != 0
    if atom.kind >= 0:
        return state.first >> 6 != state.last >> 6 or state.first >> 6 != atom.kind or (
            domains.bits(atom.x)[atom.kind] & atom.data != 0)
    if state.last < first_of(atom) or state.first > last_of(atom):
        return False
    return atom.kind != WITHIN or domains.next(atom.x, first_of(atom) - 1) <= last_of(atom)
