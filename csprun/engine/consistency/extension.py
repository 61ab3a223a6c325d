"""Whether a tuple of one relation, the centre, extends to one tuple of each neighbour, agreeing along their edges.

Why it is fast: once the neighbours agree with the centre, only the edges over other variables still bind. Those split
the neighbourhood into small groups. Each is searched alone, and only after its last solution has lost a tuple.
"""

from cython import NULL, address, bint, cast, cclass, cfunc, exceptval, final, pointer, void
from cython.cimports.csprun.engine.consistency.extension import Vertex
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.native import HUGE, Cells, Int, Ints, has_bit, next_bit, popcount
from cython.cimports.csprun.engine.propagators.table.base import Table
from cython.cimports.libc.string import memcpy

MOST_LAYOUTS = 1 << 23  # integers, for all the neighbourhoods


@final
@cclass
class Extension:
    """`members` has the neighbours, group by group. `index_of` has the value of each variable of the tuple in hand."""

    def __init__(self, domains: Domains, relations: Int, ends: Int) -> None:
        arena = domains.arena
        self.domains, self.groups, self.room = domains, 0, MOST_LAYOUTS
        self.scratch, self.path = arena.ints(3 * relations + ends + 3), arena.ints(relations)
        self.members = self.group_start = NULL
        self.index_of = arena.copy_of([-1] * domains.originals)
        self.vertices = self.centre = NULL

    @cfunc
    def enter(self, centre: pointer[Vertex]) -> void:
        self.centre = centre
        for k in range(centre.degree):
            vertex = self.vertices + centre.neighbours[k]
            cast(Table, vertex.table).copy_live(vertex.tuples)
            vertex.size, vertex.place, vertex.open = cast(Table, vertex.table).live, k + 1, 0
        layout = self._lay_out() if centre.layout == NULL else centre.layout
        self.groups, self.members, self.group_start = layout[0], layout + 1, layout + centre.degree + 2
        links = self.group_start + centre.degree + 1
        for k in range(centre.degree):
            vertex = self.vertices + self.members[k]
            vertex.open, vertex.links, vertex.linked = 1, links[0], links + 1
            links += 1 + vertex.links
        self.domains.pulse.count(12 * centre.degree)

    @cfunc
    def _lay_out(self) -> Ints:
        """The number of groups, the members, where each group starts, and each member's links after their count."""
        centre, layout = self.centre, self.scratch
        members, group_start, links = layout + 1, layout + centre.degree + 2, layout + 2 * centre.degree + 3
        count: Int = 0
        done: Int = 0
        layout[0] = group_start[0] = 0
        for k in range(centre.degree):
            if self.vertices[centre.neighbours[k]].open:
                continue
            self.vertices[centre.neighbours[k]].open, members[count], count = 1, centre.neighbours[k], count + 1
            while done < count:
                vertex, done, links[0] = self.vertices + members[done], done + 1, 0
                self._show(vertex, 0)
                self._show(centre, -1)
                for j in range(vertex.degree):
                    other = self.vertices + vertex.neighbours[j]
                    if other.place and self._shares_more(other):
                        links[0] += 1
                        links[links[0]] = members[count] = vertex.neighbours[j]
                        count, other.open = count + 1 - other.open, 1
                self._show(vertex, -1)
                links += 1 + links[0]
                self.domains.pulse.count(4 * vertex.degree)
            layout[0] += 1
            group_start[layout[0]] = count
        length: Int = links - layout
        if length <= self.room:
            self.room, centre.layout = self.room - length, self.domains.arena.ints(length)
            memcpy(centre.layout, layout, 8 * length)
        return layout

    @cfunc
    @exceptval(check=False)
    def leave(self) -> void:
        for k in range(self.centre.degree):
            self.vertices[self.centre.neighbours[k]].place = 0

    @cfunc
    @exceptval(check=False)
    def _show(self, vertex: pointer[Vertex], t: Int) -> void:
        """Put a tuple in `index_of`, or with -1 take it out."""
        scope, row = cast(Table, vertex.table).scope, cast(Table, vertex.table).tuples.row(max(t, 0))
        for i in range(cast(Table, vertex.table).arity):
            self.index_of[scope[i]] = row[i] if t >= 0 else -1

    @cfunc
    @exceptval(check=False)
    def _shares_more(self, vertex: pointer[Vertex]) -> bint:
        for i in range(cast(Table, vertex.table).arity):
            if self.index_of[cast(Table, vertex.table).scope[i]] >= 0:
                return True
        return False

    @cfunc
    @exceptval(-1, check=False)
    def exists(self, t: Int) -> bint:
        centre = self.centre
        residue: Cells = NULL if centre.residues == NULL else centre.residues + t * centre.degree
        self.domains.pulse.spend(2 * centre.degree)
        for g in range(self.groups):
            group, count = self.members + self.group_start[g], self.group_start[g + 1] - self.group_start[g]
            if residue != NULL and self._is_known(residue, group, count):
                continue
            if not self._search(t, group, count):
                return False
            if residue != NULL:
                for k in range(count):
                    residue[self.vertices[group[k]].place - 1] = self.vertices[group[k]].tried + 1
        return True

    @cfunc
    @exceptval(check=False)
    def _is_known(self, residue: Cells, group: Ints, count: Int) -> bint:
        for k in range(count):
            vertex = self.vertices + group[k]
            if not residue[vertex.place - 1] or not has_bit(vertex.tuples, residue[vertex.place - 1] - 1):
                return False
        return True

    @cfunc
    @exceptval(-1, check=False)
    def _search(self, t: Int, group: Ints, count: Int) -> bint:
        """By forward checking, the relation with the fewest tuples first."""
        trail, start = self.domains.trail, self.domains.trail.top
        depth: Int = 0
        consistent: bint = self._forward_check(self.centre, t, group, count)
        while (consistent and depth < count) or (depth and not consistent):
            if consistent:
                least: Int = HUGE
                for k in range(count):
                    vertex = self.vertices + group[k]
                    if vertex.open and vertex.size < least:
                        self.path[depth], least = group[k], vertex.size
                vertex, depth = self.vertices + self.path[depth], depth + 1
                trail.set(address(vertex.open), 0)
                vertex.tried, vertex.mark = -1, trail.top
            vertex = self.vertices + self.path[depth - 1]
            if trail.top > vertex.mark:
                trail.undo(vertex.mark)
            vertex.tried = next_bit(vertex.tuples, vertex.words, vertex.tried + 1)
            consistent = vertex.tried >= 0 and self._forward_check(vertex, vertex.tried, vertex.linked, vertex.links)
            depth -= vertex.tried < 0
        trail.undo(start)
        return consistent

    @cfunc
    @exceptval(-1, check=False)
    def _forward_check(self, vertex: pointer[Vertex], t: Int, others: Ints, count: Int) -> bint:
        self._show(vertex, t)
        consistent: bint = True
        for k in range(count):
            if self.vertices[others[k]].open and not self._agree(self.vertices + others[k]):
                consistent = False
                break
        self._show(vertex, -1)
        self.domains.pulse.spend(16 + 4 * count)
        return consistent

    @cfunc
    @exceptval(-1, check=False)
    def _agree(self, vertex: pointer[Vertex]) -> bint:
        """Keep the tuples that agree with the one in hand."""
        scope, size = cast(Table, vertex.table).scope, vertex.size
        for i in range(cast(Table, vertex.table).arity):
            a = self.index_of[scope[i]]
            supports = cast(Table, vertex.table).tuples.supports(i, max(a, 0))
            if a >= 0:
                for w in range(vertex.words):
                    lost = vertex.tuples[w] & ~supports[w]
                    if lost:
                        size -= popcount(lost)
                        self.domains.trail.set_word(vertex.tuples + w, vertex.tuples[w] ^ lost)
        self.domains.pulse.count(vertex.words)
        if size != vertex.size:
            self.domains.trail.set(address(vertex.size), size)
        return size > 0
