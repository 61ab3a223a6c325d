cimport cython
from csprun.engine.kernel.memory cimport Arena
from csprun.engine.kernel.native cimport Int, Words

# One direction of a binary relation: for each value on this side, its supports on the other.
cdef struct Side:
    Words rows
    Int words           # in a row
    Int most_conflicts  # that any value on this side has

@cython.final
cdef class Matrix:
    cdef Arena arena
    cdef Side sides[2]
