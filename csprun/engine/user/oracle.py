"""Tells which tuples the engine's constraints allow, whatever the current domains."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from cython import bint, cclass, final
from cython.cimports.csprun.engine.domains import Domains
from cython.cimports.csprun.engine.native import Int, has_bit
from cython.cimports.csprun.engine.propagators.matrix import Matrix
from cython.cimports.csprun.engine.state import Engine

from csprun.model.domain import Domain

_between = lru_cache(maxsize=4096)(Domain.between)


@final
@cclass
class Oracle:
    """It has an engine of its own, which stays at the initial domains."""

    engine: Engine
    parts: Any

    def __init__(self, engine: Engine, parts: Sequence[Any]) -> None:
        self.engine, self.parts = engine, parts

    def allows(self, c: Int, values: Sequence[int]) -> bool:
        domains: Domains = self.engine.domains
        scope = self.engine.graph.scope(c)
        indexes = [domains.index(scope[i], values[i]) if abs(values[i]) < 2**62 else -1 for i in range(len(values))]
        if -1 in indexes:
            return False
        if isinstance(self.parts[c], Matrix):
            matrix: Matrix = self.parts[c]
            a: Int = indexes[0]
            return has_bit(matrix.sides[0].rows + a * matrix.sides[0].words, indexes[1])
        domains.push()
        for i in range(len(values)):
            domains.keep_range(scope[i], indexes[i], indexes[i])
        allowed: bint = self.engine.propagation.alone(c)
        domains.pop()
        return allowed

    def extended(self, solution: Sequence[int]) -> list[Domain]:
        """What a solution leaves of each variable's domain, and of each helper's."""
        domains: Domains = self.engine.domains
        domains.push()
        for x in range(domains.count):
            domains.announce(x)
        for x, value in enumerate(solution):
            domains.confine(x, value, value)
        assert self.engine.propagation.run()
        left = [_between(domains.min(x), domains.max(x)) for x in range(domains.count)]
        domains.pop()
        return left
