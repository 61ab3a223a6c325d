cimport cython
from csprun.engine.kernel.memory cimport Arena
from csprun.engine.kernel.native cimport Int, Ints

# A variable's place in one constraint.
cdef struct Link:
    Int constraint
    Int member  # its position in Graph.members
    Int twin    # in a binary constraint the other variable's position, else -1

@cython.final
cdef class Graph:
    cdef readonly Int variables, constraints
    cdef readonly list scopes
    cdef Ints members, scope_start, link_start
    cdef Link* links

    cdef inline Int arity(self, Int c) noexcept:
        return self.scope_start[c + 1] - self.scope_start[c]

    cdef inline Ints scope(self, Int c) noexcept:
        return self.members + self.scope_start[c]

    cdef inline Int degree(self, Int x) noexcept:
        return self.link_start[x + 1] - self.link_start[x]

    cdef inline Link* links_of(self, Int x) noexcept:
        return self.links + self.link_start[x]
