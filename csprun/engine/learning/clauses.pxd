cimport cython
from csprun.engine.kernel.events cimport Events
from csprun.engine.kernel.atoms cimport Atom
from csprun.engine.kernel.log cimport Log
from csprun.engine.kernel.native cimport Cell, Int, Ints, Words
from csprun.engine.kernel.propagator cimport Propagator

# Atoms that cannot all hold. The first two are watched. They lie in memory right after it.
cdef struct Learnt:
    Cell size, lbd
    Cell constraint  # the one whose failure it was learnt from
    Cell resume      # where the last search for another watch ended
    bint dropped
    bint is_global   # it holds in every solution that is better than the best, and not only under an assumption
    Int serial
    Int used         # the count of clauses when it last served an analysis

cdef struct Watch:
    Atom atom
    Atom other       # while this one cannot hold, the clause need not be read
    Learnt* clause

cdef struct Watches:
    Watch* items
    Cell count, room
    Int swept_in

# How the watches of one variable's bounds are spread over buckets.
cdef struct Buckets:
    Int origin, shift   # index a goes in bucket (a - origin) >> shift, or else in the nearest
    Int first, last     # the bounds up to which they have been visited

cdef inline Atom* atoms_of(Learnt* clause) noexcept:
    return <Atom*>(clause + 1)

@cython.final
cdef class Clauses(Propagator):
    cdef Events events
    cdef Log log
    cdef Watches* lists
    cdef Ints own
    cdef Int list_count
    cdef Buckets** buckets
    cdef Int _lists_of(self, Int x) noexcept
    cdef Learnt** store
    cdef Int count, room, most, growth, bytes, most_bytes, sweeps
    cdef readonly Int learnt, atoms, most_held, reductions
    cdef Words mask
    cdef Watches* _list(self, Atom atom) noexcept
    cdef void _spread(self, Int x)
    cdef bint _visit_bounds(self, Int y) except -1
    cdef bint _watch(self, Learnt* clause, Int side) except -1
    cdef bint _visit(self, Watches* watches) except -1
    cdef bint _forbid(self, Atom atom) except -1
    cdef bint _enforce(self, Learnt* clause) except -1
    cdef Learnt* add(self, Atom* atoms, Int size, Int lbd, Int constraint, bint is_global)
    cdef bint learn(self, Atom* atoms, Int size, Int lbd, Int constraint, bint is_global) except -1
    cdef void _reduce(self)
    cdef void forget(self, Int first, Int end)
    cdef void _sweep(self, Watches* watches) noexcept
    cdef void _release(self, Int start) noexcept
