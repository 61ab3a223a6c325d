# cython: overflowcheck=True
"""The checker's integers, and sets of them, held as intervals.

Every value lies within ±LARGEST. Each compiled module checks its arithmetic for overflow, and `in_range` is the gate
that a result passes before it becomes a member of a set or a bound of a node. No value stands for an infinity.
"""

from __future__ import annotations

from collections.abc import Iterable

from cython import (
    NULL,
    Py_ssize_t,
    address,
    bint,
    cast,
    ccall,
    cclass,
    cfunc,
    declare,
    double,
    exceptval,
    final,
    p_const_char,
    pointer,
    void,
)
from cython.cimports.cpython.unicode import PyUnicode_AsUTF8AndSize
from cython.cimports.csprun.checker.sets import Int, in_range, width
from cython.cimports.libc.stdlib import free, malloc

LARGEST = 2**63 - 1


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
        in_range(low)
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

    @cfunc
    @exceptval(check=False)
    def lies_in(self, other: Set) -> bint:
        j: Int = other.find(self.low)
        for k in range(self.count):
            while j < other.count and other.ends[2 * j + 1] < self.ends[2 * k + 1]:
                j += 1
            if j == other.count or other.ends[2 * j] > self.ends[2 * k]:
                return False
        return True

    @ccall
    def both(self, other: Set) -> Set:
        if self.lies_in(other):
            return self
        if other.lies_in(self):
            return other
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
    made.ends = address(made.few[0]) if intervals <= 8 else cast(pointer(Int), malloc(16 * intervals))
    if made.ends == NULL:
        raise MemoryError
    return made


@ccall
def between(low: Int, high: Int) -> Set:
    made = with_room(1)
    made._append(low, high)
    return made


@ccall
def read(text: str, start: Int) -> Set | None:
    """From `start` on, the text has values and ranges such as 1..3, in ascending order. None if it does not."""
    length: Int = 0
    at = PyUnicode_AsUTF8AndSize(text, cast(pointer(Py_ssize_t), address(length)))
    at, end, largest = at + start, at + length, cast(Int, LARGEST)
    made, bounds = with_room(1 + commas(at, end)), declare(Int[2])
    while at < end:
        bounds[0], bounds[1] = -largest, largest
        for side in range(2):
            negative: bint = at[0] == b"-" and b"0" <= at[1] <= b"9"
            given: bint = b"0" <= at[negative] <= b"9"
            at, bounds[side] = at + negative, 0 if given else bounds[side]
            while b"0" <= at[0] <= b"9":
                at, bounds[side] = at + 1, 10 * bounds[side] + (at[0] - 48)
            bounds[side] *= -1 if negative else 1
            if side == 0 and (at[0] != b"." or at[1] != b"."):
                bounds[1] = bounds[0] if given else bounds[0] - 1
                break
            at += 2 - 2 * side
        separated: bint = at == end or (at[0] == b"," and at + 1 < end)
        if not separated or bounds[0] > bounds[1] or (made.count and bounds[0] <= made.high):
            return None
        made._append(bounds[0], bounds[1])
        at += 1
    return made


@cfunc
@exceptval(check=False)
def commas(at: p_const_char, end: p_const_char) -> Int:
    count: Int = 0
    for k in range(end - at):
        count += at[k] == b","
    return count


def union_of(intervals: Iterable[tuple[int, int]]) -> Set:
    """What lies beyond 64 bits is left out."""
    ordered = sorted(intervals)
    made = with_room(len(ordered))
    for low, high in ordered:
        if low <= LARGEST and high >= -LARGEST:
            made._append(max(low, -LARGEST), min(high, LARGEST))
    return made
