cimport cython
from csprun.engine.kernel.memory cimport Arena
from csprun.engine.kernel.native cimport Int, Ints, Pointer, Words
from csprun.engine.kernel.trail cimport Trail

# What a violated constraint asks of a node: that value, or any other than it has.
cdef struct Wish:
    Int value
    bint is_exact

cdef struct Edge:
    Pointer parent
    Int key  # the child's coefficient or weight there; or the one value of the child that the parent asks about

@cython.final
cdef class Board:
    cdef Arena arena
    cdef Trail trail
    cdef Words stream
    cdef Pointer* waiting  # for each level, a list of the nodes that are to be computed
    cdef Int levels, highest, work
    cdef void publish(self, Node node, Int value)
    cdef void wake_askers(self, Node node, Int value) noexcept
    cdef void settle(self)

cdef class Node:
    cdef Board board
    cdef readonly Int value, low, high, level
    cdef Pointer* children
    cdef Int count
    cdef Edge* edges
    cdef Int readers, askers  # the edges of parents that hear of every change, and then of those that ask about a value
    cdef Pointer next
    cdef bint is_waiting, is_incremental
    cdef Int compute(self)
    cdef void note(self, Int key, Int old, Int new)
    cdef Pointer blame(self, Wish* wish)

    cdef inline Int of(self, Int i) noexcept:
        return (<Node>self.children[i]).value

    cdef inline void wake(self) noexcept:
        if not self.is_waiting:
            self.is_waiting = True
            self.next = self.board.waiting[self.level]
            self.board.waiting[self.level] = <Pointer>self
            self.board.highest = max(self.board.highest, self.level)

cdef class Outside(Node):
    cdef Ints ends
    cdef Int intervals
    cdef Int nearest(self, Int value) noexcept
