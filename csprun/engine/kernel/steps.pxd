cimport cython
from csprun.engine.kernel.domains cimport Domains
from csprun.engine.kernel.guards cimport Guards
from csprun.engine.kernel.memory cimport Arena
from csprun.engine.kernel.native cimport Int, Ints, Pointer
from csprun.engine.kernel.propagator cimport Propagator
from csprun.engine.kernel.binary cimport Arc, Binary, Block

# A propagator, a block of arcs, or else some guards.
cdef struct Step:
    Int limit  # it is idle while the variable has more values than this
    Pointer propagator
    Int position  # of the variable in the propagator's scope
    Block* block
    Guards* guards

@cython.final
cdef class Steps:
    cdef Domains domains
    cdef Binary binary
    cdef Arena growing
    cdef Step* items
    cdef Ints start
    cdef Arc** arcs_of
    cdef void _plan(self, Int y, list entries, list propagators)
    cdef void add(self, list propagators, Propagator dropped)
    cdef void wake_as_declared(self)
    cdef void guard(self)
    cdef void list_revised(self)

    cdef inline Step* first(self, Int y) noexcept:
        return self.items + self.start[y]

    cdef inline Int count(self, Int y) noexcept:
        return self.start[y + 1] - self.start[y]
