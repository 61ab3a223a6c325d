cimport cython
from csprun.engine.kernel.memory cimport Arena
from csprun.engine.kernel.native cimport Cells, Int, Ints

@cython.final
cdef class Queue:
    cdef Ints items
    cdef Cells waiting  # not bytes, a store to which makes the C compiler reload every pointer
    cdef Int head, tail, capacity
    cdef void compact(self) noexcept
    cdef Int take(self, Int position) noexcept
    cdef void truncate(self, Int tail) noexcept
    cdef void clear(self) noexcept

    cdef inline bint empty(self) noexcept:
        return self.head == self.tail

    cdef inline void push(self, Int item) noexcept:
        # No branch: whether the item already waits is too erratic to predict.
        self.items[self.tail] = item
        self.tail += 1 - self.waiting[item]
        self.waiting[item] = 1

    cdef inline void push_if(self, Int item, Int wanted) noexcept:
        cdef Int tail = self.tail, joins = wanted > self.waiting[item]
        self.waiting[item] |= wanted
        self.tail = tail + joins
        self.items[tail] = item

    cdef inline Int pop(self) noexcept:
        cdef Int item = self.items[self.head]
        self.waiting[item] = 0
        self.head += 1
        if self.head > self.capacity:
            self.compact()
        return item
