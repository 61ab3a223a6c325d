"""Relational neighbourhood inverse consistency (Woodward et al. 2011)."""

from collections.abc import Sequence

from cython import address, bint, cast, cclass, cfunc, final, pointer, sizeof, void
from cython.cimports.csprun.engine.consistency.extension import Extension, Vertex
from cython.cimports.csprun.engine.kernel.consistency import ArcConsistency
from cython.cimports.csprun.engine.kernel.native import Cells, Int, Pointer, Words, clear_bit, next_bit
from cython.cimports.csprun.engine.kernel.propagation import Propagation
from cython.cimports.csprun.engine.kernel.queue import Queue
from cython.cimports.csprun.engine.kernel.weights import Weights
from cython.cimports.csprun.engine.propagators.table.base import Table

MOST_RESIDUES = 1 << 25  # cells, for all the relations


@final
@cclass
class Relational(ArcConsistency):
    """Every tuple extends to one tuple of each neighbour, all agreeing along the edges among them."""

    tables: list
    vertices: pointer[Vertex]
    count: Int
    pending: Queue
    weights: Weights
    blames_all: bint
    extension: Extension
    kept: Words

    def __init__(
        self,
        propagation: Propagation,
        tables: Sequence[Table],
        graph: Sequence[set[int]],
        weights: Weights | None,
        blame: str,
    ) -> None:
        ArcConsistency.__init__(self, propagation)
        arena = self.domains.arena
        self.tables, self.count = list(tables), len(tables)
        self.weights, self.blames_all = weights if blame in ("allc", "head") else None, blame == "allc"
        self.vertices = cast(pointer(Vertex), arena.raw(self.count * sizeof(Vertex)))
        self.pending, self.extension = (
            Queue(arena, self.count),
            Extension(self.domains, self.count, sum(map(len, graph))),
        )
        self.extension.vertices = self.vertices
        widest: Int = 0
        room: Int = MOST_RESIDUES
        for v in range(self.count):
            table: Table = tables[v]
            table.tuples.index()
            vertex = self.vertices + v
            vertex.table, vertex.known = cast(Pointer, table), -1
            vertex.neighbours, vertex.degree = arena.copy_of(sorted(graph[v])), len(graph[v])
            vertex.words, vertex.tuples = table.tuples.words, arena.words(table.tuples.words)
            widest = max(widest, vertex.words)
            if table.tuples.count * vertex.degree <= room:
                room -= table.tuples.count * vertex.degree
                vertex.residues = cast(Cells, arena.raw(4 * table.tuples.count * vertex.degree))
        self.kept = arena.words(widest)

    @cfunc
    def strengthen(self) -> bint:
        self.pending.clear()
        while True:
            for v in range(self.count):
                self._notice(v)
            self.domains.pulse.spend(4 * self.count)
            if self.pending.empty():
                return True
            while not self.pending.empty():
                if not self._revise(self.pending.pop()):
                    self.propagation.forget()
                    return False
            if not self.propagation.run():
                return False

    @cfunc
    def _notice(self, v: Int) -> void:
        """Queue the neighbours of a relation that has lost tuples."""
        vertex = self.vertices + v
        if vertex.known != cast(Table, vertex.table).live:
            self.domains.trail.set(address(vertex.known), cast(Table, vertex.table).live)
            for k in range(vertex.degree):
                self.pending.push(vertex.neighbours[k])

    @cfunc
    def _revise(self, head: Int) -> bint:
        vertex = self.vertices + head
        table: Table = cast(Table, vertex.table)
        unassigned: Int = 0
        for i in range(table.arity):
            unassigned += not self.domains.assigned(table.scope[i])
        if unassigned < 2:
            return True

        self.extension.enter(vertex)
        table.copy_live(self.kept)
        supported: Int = 0
        t = next_bit(self.kept, vertex.words, 0)
        while t >= 0:
            if self.extension.exists(t):
                supported += 1
            else:
                clear_bit(self.kept, t)
            t = next_bit(self.kept, vertex.words, t + 1)
        self.extension.leave()

        if supported == 0 and self.weights is not None:
            self.weights.add(table.constraint, 1)
            if self.blames_all:
                for k in range(vertex.degree):
                    self.weights.add(cast(Table, self.vertices[vertex.neighbours[k]].table).constraint, 1)
        if supported == table.live:
            return True
        consistent: bint = supported > 0 and table.retain(self.kept)
        self._notice(head)
        return consistent
