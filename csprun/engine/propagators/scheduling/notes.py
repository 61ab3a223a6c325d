"""Two numbers that a propagator notes before a change or a failure, so that it need not search for its explanation."""

from cython import NULL, bint, cast, cclass, cfunc, exceptval, final, pointer, sizeof
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.memory import resized
from cython.cimports.csprun.engine.kernel.native import Int
from cython.cimports.csprun.engine.propagators.scheduling.notes import Note
from cython.cimports.libc.stdlib import free


@final
@cclass
class Notes:
    """A note is only a hint: the explanation checks what it says."""

    def __init__(self, domains: Domains) -> None:
        self.domains, self.items = domains, NULL
        self.count = self.room = 0

    def __dealloc__(self) -> None:
        free(self.items)

    @cfunc
    @exceptval(-1, check=False)
    def add(self, first: Int, second: Int) -> bint:
        if self.domains.logging:
            while self.count and self.items[self.count - 1].position >= self.domains.saved:
                self.count -= 1
            if self.count == self.room:
                self.items = cast(pointer(Note), resized(self.items, (2 * self.room + 8) * sizeof(Note)))
                self.room = 2 * self.room + 8
            self.items[self.count] = Note(self.domains.saved, first, second)
            self.count += 1
        return True

    @cfunc
    @exceptval(check=False)
    def at(self, moment: Int) -> pointer[Note]:
        """The latest by then, or NULL."""
        low: Int = 0
        high: Int = self.count
        while low < high:
            middle = (low + high) >> 1
            low, high = (middle + 1, high) if self.items[middle].position <= moment else (low, middle)
        return self.items + low - 1 if low else NULL
