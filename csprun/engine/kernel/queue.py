"""A first-in, first-out queue of small integers, each held at most once."""

from cython import cast, cclass, cfunc, exceptval, final, void
from cython.cimports.csprun.engine.kernel.memory import Arena
from cython.cimports.csprun.engine.kernel.native import Cells, Int
from cython.cimports.libc.string import memmove


@final
@cclass
class Queue:
    """The waiting items are `items[head:tail]`, oldest first."""

    def __init__(self, arena: Arena, capacity: Int) -> None:
        self.capacity = capacity + 64
        self.items = arena.ints(2 * self.capacity + 2)
        self.waiting = cast(Cells, arena.raw(4 * capacity))
        self.head = self.tail = 0

    @cfunc
    @exceptval(check=False)
    def compact(self) -> void:
        memmove(self.items, self.items + self.head, 8 * (self.tail - self.head))
        self.tail -= self.head
        self.head = 0

    @cfunc
    @exceptval(check=False)
    def take(self, position: Int) -> Int:
        """Remove the item at `position`; the others keep their order."""
        item = self.items[position]
        memmove(self.items + self.head + 1, self.items + self.head, 8 * (position - self.head))
        self.items[self.head] = item
        return self.pop()

    @cfunc
    @exceptval(check=False)
    def truncate(self, tail: Int) -> void:
        """Drop the items from that position on."""
        for i in range(tail, self.tail):
            self.waiting[self.items[i]] = 0
        self.tail = tail

    @cfunc
    @exceptval(check=False)
    def clear(self) -> void:
        self.truncate(self.head)
        self.head = self.tail = 0
