"""Owns the engine's buffers and hands out pointers, which live as long as their arena."""

from collections.abc import Sequence

from cython import NULL, cast, cclass, cfunc, declare, p_char, pointer, size_t
from cython.cimports.csprun.engine.kernel.memory import POOLED
from cython.cimports.csprun.engine.kernel.native import Doubles, Int, Ints, Pointer, Words
from cython.cimports.libc.stdlib import calloc, free, realloc

SMALL = declare(Int, 512)
CACHE_LINE = declare(Int, 64)


@cfunc
def resized(block: Pointer, size: Int) -> Pointer:
    """For the few buffers that grow. Their owner frees them."""
    larger = realloc(block, size)
    if larger == NULL:
        raise MemoryError
    return larger


@cclass
class Arena:
    """Zeroed memory. Small requests are packed together, except under AddressSanitizer."""

    def __dealloc__(self) -> None:
        for i in range(self.count):
            free(self.blocks[i])
        free(self.blocks)

    @cfunc
    def _block(self, size: Int) -> Pointer:
        if self.count & (self.count - 1) == 0:  # 0 or a power of two, so the list is full
            self.blocks = cast(pointer(Pointer), resized(self.blocks, 16 * self.count + 8))
        block = calloc(size + CACHE_LINE * POOLED, 1)
        if block == NULL:
            raise MemoryError
        self.blocks[self.count] = block
        self.count += 1
        return cast(p_char, block) + (-cast(size_t, block) & (CACHE_LINE - 1)) * POOLED

    @cfunc
    def raw(self, size: Int) -> Pointer:
        size = max((size + 7) & ~7, 8)
        if size > SMALL or not POOLED:
            return self._block(size)
        if size > self.room:
            pool = max(size, 64 << min(self.count, 10))  # many arenas hold next to nothing
            self.spare = cast(p_char, self._block(pool))
            self.room = pool
        self.room -= size
        self.spare += size
        return self.spare - size

    @cfunc
    def ints(self, count: Int) -> Ints:
        return cast(Ints, self.raw(8 * count))

    @cfunc
    def words(self, count: Int) -> Words:
        return cast(Words, self.raw(8 * count))

    @cfunc
    def doubles(self, count: Int) -> Doubles:
        return cast(Doubles, self.raw(8 * count))

    @cfunc
    def copy_of(self, values: Sequence[int]) -> Ints:
        target = self.ints(len(values))
        i: Int = 0
        for value in values:
            target[i] = value
            i += 1
        return target
