"""Reversible memory: a cell written through the trail gets its old value back on backtracking."""

from cython import cast, cclass, cfunc, exceptval, final, pointer, sizeof, void
from cython.cimports.csprun.engine.kernel.memory import resized
from cython.cimports.csprun.engine.kernel.native import Int
from cython.cimports.csprun.engine.kernel.trail import Entry
from cython.cimports.libc.stdlib import free


@final
@cclass
class Trail:
    def __init__(self) -> None:
        self.top = self.capacity = 0
        self.grow()

    def __dealloc__(self) -> None:
        free(self.entries)

    @cfunc
    def grow(self) -> void:
        capacity = 2 * self.capacity + 256
        self.entries = cast(pointer(Entry), resized(self.entries, capacity * sizeof(Entry)))
        self.capacity = capacity

    @cfunc
    @exceptval(check=False)
    def undo(self, mark: Int) -> void:
        entries = self.entries
        for i in range(self.top - 1, mark - 1, -1):
            entries[i].cell[0] = entries[i].old
        self.top = mark
