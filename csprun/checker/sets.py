"""Sets of 64-bit integers, held as intervals."""

from __future__ import annotations

from collections.abc import Iterable

from cython import (
    NULL,
    address,
    bint,
    cast,
    ccall,
    cclass,
    cfunc,
    double,
    exceptval,
    final,
    overflowcheck,
    pointer,
    void,
)
from cython.cimports.csprun.checker.sets import Int, width
from cython.cimports.libc.stdlib import free, malloc

LARGEST = 2**63 - 1  # no value is further from 0


@final
@cclass
class Set:
    """Immutable once it is made. The intervals ascend, and do not touch. If there is none, `low` is above `high`."""

    def __dealloc__(self) -> None:
        if self.ends != self.few:
            free(self.ends)

    @cfunc
    def _append(self, low: Int, high: Int) -> void:
        """None of its intervals begins later."""
        if low > high:
            return
        if not self.count:
            self.low, self.high = low, high
        if not self.count or low - 1 > self.high:
            self.ends[2 * self.count], self.count = low, self.count + 1
        self.high = self.ends[2 * self.count - 1] = max(high, self.high)

    def intervals(self) -> list[tuple[int, int]]:
        return [(self.ends[2 * k], self.ends[2 * k + 1]) for k in range(self.count)]

    def members(self) -> list[int]:
        return [value for low, high in self.intervals() for value in range(low, high + 1)]

    @ccall
    @exceptval(check=False)
    def size(self) -> double:
        """Exact up to 2⁵³."""
        total: double = 0
        for k in range(self.count):
            total += cast(double, width(self.ends[2 * k], self.ends[2 * k + 1])) + 1
        return total

    @cfunc
    @exceptval(check=False)
    def meets(self, other: Set) -> bint:
        if self.count > other.count:
            return other.meets(self)
        for k in range(self.count):
            if other.meets_range(self.ends[2 * k], self.ends[2 * k + 1]):
                return True
        return False

    @ccall
    def both(self, other: Set) -> Set:
        if other.count == 1 and other.low <= self.low and self.high <= other.high:
            return self
        common = with_room(self.count + other.count)
        i: Int = self.find(other.low)
        j: Int = other.find(self.low)
        while i < self.count and j < other.count:
            mine, others = self.ends + 2 * i, other.ends + 2 * j
            common._append(max(mine[0], others[0]), min(mine[1], others[1]))
            i, j = i + (mine[1] <= others[1]), j + (others[1] <= mine[1])
        return common

    @ccall
    def complement(self) -> Set:
        largest: Int = LARGEST
        if not self.count:
            return between(-largest, largest)
        rest = with_room(self.count + 1)
        rest._append(-largest, self.low - 1)
        for k in range(1, self.count):
            rest._append(self.ends[2 * k - 1] + 1, self.ends[2 * k] - 1)
        if self.high < largest:
            rest._append(self.high + 1, largest)
        return rest

    @cfunc
    @overflowcheck(True)
    def mapped(self, sign: Int, offset: Int) -> Set:
        """Each value times a sign of 1 or -1, plus the offset."""
        image = with_room(self.count)
        for k in range(self.count):
            i: Int = k if sign > 0 else self.count - 1 - k
            p: Int = sign * self.ends[2 * i] + offset
            q: Int = sign * self.ends[2 * i + 1] + offset
            image._append(min(p, q), max(p, q))
        return image


@cfunc
def with_room(intervals: Int) -> Set:
    made: Set = Set.__new__(Set)
    made.low, made.high = 1, 0
    made.ends = address(made.few[0]) if intervals <= 2 else cast(pointer(Int), malloc(16 * intervals))
    if made.ends == NULL:
        raise MemoryError
    return made


@ccall
def between(low: Int, high: Int) -> Set:
    made = with_room(1)
    made._append(low, high)
    return made


def union_of(intervals: Iterable[tuple[int, int]]) -> Set:
    """What lies beyond 64 bits is left out."""
    ordered = sorted(intervals)
    made = with_room(len(ordered))
    for low, high in ordered:
        if low <= LARGEST and high >= -LARGEST:
            made._append(max(low, -LARGEST), min(high, LARGEST))
    return made
