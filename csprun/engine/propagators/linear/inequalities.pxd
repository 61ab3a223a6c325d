cimport cython

from csprun.engine.kernel.domains cimport Domains
from csprun.engine.kernel.native cimport Int, Ints

# A *bound* is 2 x for the least value of x, and 2 x + 1 for the least value of -x. So `bound ^ 1` is the other end.
cdef struct Term:
    Int weight  # positive
    Int bound

# If `truth` has the `value`, or is -1, the terms add up to at most the constant.
cdef struct Row:
    Int truth, value, constant
    Term* terms
    Int count

cdef struct Occurrence:
    Int row, weight

cdef inline Int least(Domains domains, Int bound) noexcept:
    return -domains.max(bound >> 1) if bound & 1 else domains.min(bound >> 1)

cdef inline Int greatest(Domains domains, Int bound) noexcept:
    return -least(domains, bound ^ 1)

cdef inline bint is_enforced(Domains domains, Row* row) noexcept:
    return row.truth < 0 or domains.min(row.truth) == row.value == domains.max(row.truth)

@cython.final
cdef class Inequalities:
    cdef Domains domains
    cdef readonly list stated
    cdef Row* rows
    cdef Occurrence* occurrences
    cdef Ints start
    cdef bint _is_useful(self, tuple inequality) except -1
    cdef void _store(self, Row* row, tuple inequality)
    cdef void _index(self)
