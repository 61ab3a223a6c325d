"""A neighbourhood for large neighbourhood search.

Try, on an instance with an objective: csprun solve FILE --plugin examples/neighbourhood.py --lns stretch
"""

import random

import csprun


class Stretch(csprun.Neighbourhood):
    """A stretch of one array, and every variable outside that array."""

    def __init__(self) -> None:
        self.draw = random.Random(self.state.seed)

    def free(self, size: int) -> set[int]:
        everything = range(len(self.state.names))
        array = self.draw.choice([*self.state.arrays.values()] or [everything])
        start = self.draw.randrange(len(array))
        return set(everything) - set(array) | set(array[start : start + size])
