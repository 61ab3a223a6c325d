cimport cython
from csprun.engine.kernel.domains cimport Domains
from csprun.engine.kernel.native cimport Int, Words, has_bit, next_bit
from csprun.engine.kernel.queue cimport Queue

@cython.final
cdef class Future:
    cdef Domains domains
    cdef Int singletons_count, count, words
    cdef Words members, reversible, past
    cdef list on_flip, on_change
    cdef int update(self) except -1
    cdef int _update_by_words(self) except -1
    cdef int _drop_past(self) except -1
    cdef Queue flips(self)
    cdef Queue changes(self)

    cdef inline bint has(self, Int x) noexcept:
        return has_bit(self.members, x)

    cdef inline Int next(self, Int x) noexcept:
        """The first member after x, or -1. `next(-1)` is the first of all."""
        return next_bit(self.members, self.words, x + 1)

    cdef inline bint holds_now(self, Int x) noexcept:
        """Like `has`, but right in the middle of a propagation too."""
        return (self.domains.now[x].size > 1) | (self.domains.now[x].assigned < self.singletons_count)
