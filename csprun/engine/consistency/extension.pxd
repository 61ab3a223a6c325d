cimport cython
from csprun.engine.kernel.domains cimport Domains
from csprun.engine.kernel.native cimport Cells, Int, Ints, Pointer, Words

# A relation of the dual graph.
cdef struct Vertex:
    Pointer table
    Ints neighbours
    Int degree
    Int known       # its live tuples when its neighbours were last queued
    Cells residues  # for each tuple, 1 + each neighbour's in its last extension; NULL if there was no room
    Ints layout     # of its neighbourhood, once that has been worked out and if there was room
    # While it is in the neighbourhood:
    Words tuples    # those still possible
    Int words, size
    Int place       # 1 + its position among the centre's neighbours; 0 outside the neighbourhood
    Int open        # 1 while it has no tuple yet
    Int tried       # the tuple that it was last given
    Int mark        # the trail before that
    Ints linked     # the relations that it must still agree with, once all agree with the centre
    Int links

@cython.final
cdef class Extension:
    cdef Domains domains
    cdef Vertex* vertices
    cdef Vertex* centre
    cdef Ints members, group_start, scratch, path, index_of
    cdef Int groups, room
    cdef void enter(self, Vertex* centre)
    cdef Ints _lay_out(self)
    cdef void leave(self) noexcept
    cdef void _show(self, Vertex* vertex, Int t) noexcept
    cdef bint _shares_more(self, Vertex* vertex) noexcept
    cdef bint exists(self, Int t) except -1
    cdef bint _is_known(self, Cells residue, Ints group, Int count) noexcept
    cdef bint _search(self, Int t, Ints group, Int count) except -1
    cdef bint _forward_check(self, Vertex* vertex, Int t, Ints others, Int count) except -1
    cdef bint _agree(self, Vertex* vertex) except -1
