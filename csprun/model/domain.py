"""A set of integers, held as intervals so that its width costs nothing."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence

LARGEST_INTEGER = 2**62 - 1  # half of the 64-bit range, so that the difference of any two values fits too


class Domain:
    """Immutable. `intervals` are ascending, inclusive, and neither overlap nor touch."""

    __slots__ = ("_hash", "_values", "intervals", "max", "min", "size")

    def __init__(self, intervals: Iterable[tuple[int, int]]) -> None:
        merged: list[tuple[int, int]] = []
        for low, high in sorted(intervals):
            if low > high:
                continue
            if merged and low <= merged[-1][1] + 1:
                merged[-1] = merged[-1][0], max(high, merged[-1][1])
            else:
                merged.append((low, high))
        self.intervals = tuple(merged)
        self.size = sum(high - low + 1 for low, high in merged)
        self.min, self.max = (merged[0][0], merged[-1][1]) if merged else (0, -1)
        self._hash = hash(self.intervals)
        self._values: tuple[int, ...] = ()

    @staticmethod
    def of(values: Iterable[int]) -> "Domain":
        return Domain((value, value) for value in set(values))

    @staticmethod
    def between(low: int, high: int) -> "Domain":
        return Domain([(low, high)])

    @property
    def contiguous(self) -> bool:
        return len(self.intervals) == 1

    def values(self) -> Sequence[int]:
        if self.contiguous:
            return range(self.min, self.max + 1)
        if not self._values:
            self._values = tuple(value for low, high in self.intervals for value in range(low, high + 1))
        return self._values

    def shifted(self, offset: int) -> "Domain":
        return Domain((low + offset, high + offset) for low, high in self.intervals)

    def __contains__(self, value: int) -> bool:
        position = bisect_right(self.intervals, value, key=lambda interval: interval[0])
        return position > 0 and value <= self.intervals[position - 1][1]

    def __and__(self, other: "Domain") -> "Domain":
        mine, others, common = self.intervals, other.intervals, []
        i = j = 0
        while i < len(mine) and j < len(others):
            common.append((max(mine[i][0], others[j][0]), min(mine[i][1], others[j][1])))
            i, j = (i + 1, j) if mine[i][1] < others[j][1] else (i, j + 1)
        return Domain(common)

    def __sub__(self, other: "Domain") -> "Domain":
        starts = [self.min, *(high + 1 for _, high in other.intervals)]
        ends = [*(low - 1 for low, _ in other.intervals), self.max]
        return self & Domain(zip(starts, ends))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Domain) and self.intervals == other.intervals

    def __hash__(self) -> int:
        return self._hash

    def __repr__(self) -> str:
        return " ".join(str(low) if low == high else f"{low}..{high}" for low, high in self.intervals)


BOOLEAN = Domain.between(0, 1)
