"""The constraint hypergraph as heuristics see it: no helper variables, no unary constraints."""

from collections.abc import Sequence

from cython import cast, cclass, final, pointer, sizeof
from cython.cimports.csprun.engine.kernel.graph import Link
from cython.cimports.csprun.engine.kernel.memory import Arena
from cython.cimports.csprun.engine.kernel.native import Int


@final
@cclass
class Graph:
    """All scopes lie end to end in `members`, and each variable's links, in file order, in `links`."""

    def __init__(self, arena: Arena, variables: Int, scopes: Sequence[Sequence[int]]) -> None:
        self.variables = variables
        self.constraints = len(scopes)
        self.scopes = list(scopes)
        self.members = arena.copy_of([x for scope in scopes for x in scope])
        self.scope_start = arena.ints(self.constraints + 1)
        self.link_start = arena.ints(variables + 1)
        for c in range(self.constraints):
            self.scope_start[c + 1] = self.scope_start[c] + len(scopes[c])
            for i in range(self.arity(c)):
                self.link_start[self.scope(c)[i] + 1] += self.arity(c) > 1
        for x in range(variables):
            self.link_start[x + 1] += self.link_start[x]

        self.links = cast(pointer(Link), arena.raw(self.link_start[variables] * sizeof(Link)))
        linked = arena.ints(variables)
        for c in range(self.constraints):
            start, arity = self.scope_start[c], self.arity(c)
            if arity > 1:
                for i in range(arity):
                    x = self.members[start + i]
                    self.links_of(x)[linked[x]] = Link(c, start + i, start + 1 - i if arity == 2 else -1)
                    linked[x] += 1

    def neighbours(self) -> list[set[int]]:
        """For each variable, those that share a constraint with it."""
        around: list[set[int]] = [set() for _ in range(self.variables)]
        for scope in self.scopes:
            for x in scope:
                around[x].update(scope)
        for y in range(self.variables):
            around[y].discard(y)
        return around
