"""Relational neighbourhood inverse consistency (Woodward et al. 2011)."""

from collections.abc import Sequence

from cython import address, bint, cast, cclass, cfunc, final, pointer, sizeof, struct, void
from cython.cimports.csprun.engine.consistency.arc import ArcConsistency
from cython.cimports.csprun.engine.native import Int, Ints, Pointer, Words, clear_bit, next_bit, popcount
from cython.cimports.csprun.engine.propagation import Propagation
from cython.cimports.csprun.engine.propagators.table import Table
from cython.cimports.csprun.engine.queue import Queue
from cython.cimports.csprun.engine.weights import Weights

Vertex = struct(
    table=Pointer,
    neighbours=Ints,
    degree=Int,
    known=Int,  # its live tuples when its neighbours were last queued
    tuples=Words,  # in the search for an extension: those still possible
    words=Int,
    size=Int,
    open=Int,  # 1 while it is in the neighbourhood and has no tuple yet
    tried=Int,  # the tuple that it was last given
    mark=Int,  # the trail before that
)


@final
@cclass
class Relational(ArcConsistency):
    """Every tuple extends to one tuple of each neighbour, all agreeing along the edges among them.

    The extension is sought by forward checking, the relation with the fewest tuples first.
    """

    tables: list
    vertices: pointer[Vertex]
    count: Int
    pending: Queue
    weights: Weights
    blames_all: bint
    path: Ints
    index_of: Ints  # for each variable of the tuple being tried, its value; else -1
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
        self.pending, self.path = Queue(arena, self.count), arena.ints(self.count)
        self.index_of = arena.copy_of([-1] * self.graph.variables)
        widest: Int = 0
        for v in range(self.count):
            table: Table = tables[v]
            table.tuples.index()
            vertex = self.vertices + v
            vertex.table, vertex.known = cast(Pointer, table), -1
            vertex.neighbours, vertex.degree = arena.copy_of(sorted(graph[v])), len(graph[v])
            vertex.words, vertex.tuples = table.tuples.words, arena.words(table.tuples.words)
            widest = max(widest, vertex.words)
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

        for k in range(vertex.degree):
            neighbour = self.vertices + vertex.neighbours[k]
            cast(Table, neighbour.table).copy_live(neighbour.tuples)
            neighbour.size, neighbour.open = cast(Table, neighbour.table).live, 1
        table.copy_live(self.kept)
        supported: Int = 0
        t = next_bit(self.kept, vertex.words, 0)
        while t >= 0:
            if self._extends(head, t):
                supported += 1
            else:
                clear_bit(self.kept, t)
            t = next_bit(self.kept, vertex.words, t + 1)
        for k in range(vertex.degree):
            self.vertices[vertex.neighbours[k]].open = 0

        if supported == 0 and self.weights is not None:
            self.weights.add(table.constraint, 1)
            for k in range(vertex.degree if self.blames_all else 0):
                self.weights.add(cast(Table, self.vertices[vertex.neighbours[k]].table).constraint, 1)
        if supported == table.live:
            return True
        consistent: bint = supported > 0 and table.retain(self.kept)
        self._notice(head)
        return consistent

    @cfunc
    def _extends(self, head: Int, t: Int) -> bint:
        trail, centre = self.domains.trail, self.vertices + head
        start = trail.top
        depth: Int = 0
        v: Int
        consistent: bint = self._forward_check(head, t)
        while consistent or depth:
            if consistent:
                v = self._smallest_open(centre)
                if v < 0:
                    break
                trail.set(address(self.vertices[v].open), 0)
                self.vertices[v].tried, self.vertices[v].mark = -1, trail.top
                self.path[depth], depth = v, depth + 1
            v = self.path[depth - 1]
            vertex = self.vertices + v
            trail.undo(vertex.mark)
            vertex.tried = next_bit(vertex.tuples, vertex.words, vertex.tried + 1)
            consistent = vertex.tried >= 0 and self._forward_check(v, vertex.tried)
            depth -= vertex.tried < 0
        trail.undo(start)
        return consistent

    @cfunc
    def _smallest_open(self, centre: pointer[Vertex]) -> Int:
        best: Int = -1
        for k in range(centre.degree):
            v = centre.neighbours[k]
            if self.vertices[v].open and (best < 0 or self.vertices[v].size < self.vertices[best].size):
                best = v
        return best

    @cfunc
    def _forward_check(self, v: Int, t: Int) -> bint:
        vertex = self.vertices + v
        table: Table = cast(Table, vertex.table)
        for i in range(table.arity):
            self.index_of[table.scope[i]] = table.tuples.row(t)[i]
        consistent = True
        for k in range(vertex.degree):
            if self.vertices[vertex.neighbours[k]].open and not self._agree(self.vertices + vertex.neighbours[k]):
                consistent = False
                break
        for i in range(table.arity):
            self.index_of[table.scope[i]] = -1
        self.domains.pulse.spend(16 + 4 * vertex.degree)
        return consistent

    @cfunc
    def _agree(self, vertex: pointer[Vertex]) -> bint:
        """Keep the tuples that agree with the one being tried."""
        table: Table = cast(Table, vertex.table)
        size = vertex.size
        for i in range(table.arity):
            a = self.index_of[table.scope[i]]
            for w in range(vertex.words if a >= 0 else 0):
                lost = vertex.tuples[w] & ~table.tuples.supports(i, a)[w]
                if lost:
                    size -= popcount(lost)
                    self.domains.trail.set_word(vertex.tuples + w, vertex.tuples[w] ^ lost)
        self.domains.pulse.credit -= vertex.words
        if size != vertex.size:
            self.domains.trail.set(address(vertex.size), size)
        return size > 0
