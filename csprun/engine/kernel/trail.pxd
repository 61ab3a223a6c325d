cimport cython
from csprun.engine.kernel.native cimport Int, Ints, Word, Words

cdef struct Entry:
    Words cell
    Word old

@cython.final
cdef class Trail:
    cdef Entry* entries
    cdef Int top, capacity
    cdef void grow(self)
    cdef void undo(self, Int mark) noexcept

    cdef inline int set_word(self, Words cell, Word value) except -1:
        if self.top == self.capacity:
            self.grow()
        self.entries[self.top].cell = cell
        self.entries[self.top].old = cell[0]
        self.top += 1
        cell[0] = value
        return 0

    cdef inline int update_word(self, Words cell, Word value) except -1:
        """For a value that is as likely as not the old one: the entry is then dropped, with no branch."""
        cdef Word old = cell[0]
        self.set_word(cell, value)
        self.top -= value == old
        return 0

    cdef inline int set(self, Ints cell, Int value) except -1:
        return self.set_word(<Words>cell, <Word>value)
