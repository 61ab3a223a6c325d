cimport cython
from csprun.engine.kernel.domains cimport Domains, State
from csprun.engine.kernel.atoms cimport Atom
from csprun.engine.kernel.log cimport Log
from csprun.engine.kernel.native cimport Int, Pointer, Word, Words

@cython.final
cdef class Reason:
    cdef Domains domains
    cdef Log log
    cdef Int moment, subject
    cdef Pointer detail
    cdef State supposed
    cdef Int supposed_holes
    cdef Int first_refuted, last_refuted
    cdef Words spared, space
    cdef Int space_room
    cdef Atom* facts
    cdef Int count, room
    cdef void look_at(self, Int moment) noexcept
    cdef void suppose(self, Int first, Int last, Word mask) noexcept
    cdef Word word(self, Int x, Int w) noexcept
    cdef Word root_word(self, Int x, Int w) noexcept
    cdef bint has(self, Int x, Int a) noexcept
    cdef Int next(self, Int x, Int a) noexcept
    cdef bint contains(self, Int x, Int value) noexcept
    cdef Words scratch(self, Int words)
    cdef bint add(self, Atom fact) except -1
    cdef bint between(self, Int x, Int first, Int last) except -1
    cdef bint at_least(self, Int x, Int value) except -1
    cdef bint at_most(self, Int x, Int value) except -1
    cdef bint lacks_word(self, Int x, Int w, Word mask) except -1
    cdef bint lacks(self, Int x, Int value) except -1
    cdef bint as_it_is(self, Int x) except -1

    cdef inline State* state(self, Int x) noexcept:
        if x == self.subject:
            return &self.supposed
        if self.log.latest[x] < self.moment:
            return self.domains.now + x
        return self.domains.snapshots + self.log.first_since(x, self.moment)

    cdef inline Int min(self, Int x) noexcept:
        return self.state(x).min

    cdef inline Int max(self, Int x) noexcept:
        return self.state(x).max

    cdef inline Int first(self, Int x) noexcept:
        return self.state(x).first

    cdef inline bint fixed(self, Int x) noexcept:
        cdef State* state = self.state(x)
        return state.first == state.last

    cdef inline bint bounds(self, Int x) except -1:
        """State both of them, which for a fixed variable is its value."""
        cdef State* state = self.state(x)
        return self.between(x, state.first, state.last)
