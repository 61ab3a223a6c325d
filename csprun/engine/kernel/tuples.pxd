cimport cython
from csprun.engine.kernel.memory cimport Arena
from csprun.engine.kernel.native cimport Cells, Int, Ints, Words

cdef enum:
    ANY = -1  # a star

@cython.final
cdef class Tuples:
    cdef readonly Int arity, count
    cdef readonly bint starred
    cdef Int room, words
    cdef Arena arena
    cdef Ints sizes, column_start
    cdef Cells cells
    cdef Words masks
    cdef unsigned char* filtered  # the look-up table of `TinyTable`
    cdef Cells append(self)
    cdef void index(self)
    cdef bint _advance(self, Cells current, Cells pattern)

    cdef inline Cells row(self, Int t) noexcept:
        return self.cells + t * self.arity

    cdef inline Words supports(self, Int i, Int a) noexcept:
        """After `index`: the set of tuples that allow value a in column i."""
        return self.masks + (self.column_start[i] + a) * self.words
