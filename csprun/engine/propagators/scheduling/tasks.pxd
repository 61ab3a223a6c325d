from csprun.engine.kernel.native cimport Int, Ints
from csprun.engine.propagators.backoff cimport BackingOff

# The variables of the tasks on one resource.
cdef class Tasks(BackingOff):
    cdef Int tasks

    cdef inline Int origin(self, Int i) noexcept:
        return self.scope[i]

    cdef inline Int length(self, Int i) noexcept:
        return self.scope[self.tasks + i]

    cdef inline Int height(self, Int i) noexcept:
        return self.scope[2 * self.tasks + i]

    cdef inline Int capacity(self) noexcept:
        return self.scope[3 * self.tasks]

    cdef inline Int earliest_start(self, Int i) noexcept:
        return self.domains.min(self.origin(i))

    cdef inline Int latest_start(self, Int i) noexcept:
        return self.domains.max(self.origin(i))

cdef inline Int sort(Ints order, Ints keys, Int count) noexcept:
    """By insertion, since an order stays nearly sorted from one call to the next. Return the number of moves."""
    cdef Int k, j, item, moves = 0
    for k in range(1, count):
        item, j = order[k], k
        while j and keys[order[j - 1]] > keys[item]:
            order[j], j = order[j - 1], j - 1
        order[j], moves = item, moves + k - j
    return moves
