"""Random draws that are the same on every platform and release of Python."""

import random
from collections.abc import Sequence
from typing import TypeVar

Item = TypeVar("Item")


class Stream:
    """Built on `random()` alone, the one method whose sequence Python promises to keep."""

    def __init__(self, seed: str) -> None:
        self.uniform = random.Random(seed).random

    def below(self, count: int) -> int:
        return int(self.uniform() * count)

    def choice(self, items: Sequence[Item]) -> Item:
        return items[self.below(len(items))]

    def sample(self, population: int, count: int) -> list[int]:
        """Distinct numbers below `population`, ascending (Floyd's algorithm)."""
        chosen: set[int] = set()
        for top in range(population - count, population):
            draw = self.below(top + 1)
            chosen.add(top if draw in chosen else draw)
        return sorted(chosen)
