"""Tells which tuples the engine's constraints allow, whatever the current domains."""

from collections.abc import Sequence
from functools import lru_cache

from cython import bint, cclass, final
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.matrix import Matrix
from cython.cimports.csprun.engine.kernel.native import Int, has_bit
from cython.cimports.csprun.engine.kernel.state import Engine

from csprun.engine.instantiation import bare_engine, instantiate
from csprun.engine.kernel.propagation import Propagation
from csprun.engine.kernel.pulse import Pulse
from csprun.engine.lower.plan import Plan
from csprun.model.domain import Domain

_between = lru_cache(maxsize=4096)(Domain.between)


@final
@cclass
class Oracle:
    """It has an engine of its own, which stays at the initial domains."""

    engine: Engine
    filters: list

    def __init__(self, plan: Plan, pulse: Pulse) -> None:
        domains, self.filters = instantiate(plan, pulse)
        self.engine = bare_engine(Propagation(domains, plan.scopes, self.filters, plan.borrowed), 0)

    def allows(self, c: Int, values: Sequence[int]) -> bool:
        domains: Domains = self.engine.domains
        scope = self.engine.graph.scope(c)
        indexes = [domains.index(scope[i], values[i]) if abs(values[i]) < 2**62 else -1 for i in range(len(values))]
        if -1 in indexes:
            return False
        if isinstance(self.filters[c], Matrix):
            matrix: Matrix = self.filters[c]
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
