"""A relation over value indexes, shared by all the constraints with the same tuples and domains."""

from __future__ import annotations

from collections.abc import Sequence

from cython import NULL, bint, cast, cclass, cfunc, final, p_char, size_t, sizeof, void
from cython.cimports.csprun.engine.kernel.memory import Arena, resized
from cython.cimports.csprun.engine.kernel.native import (
    Cell,
    Cells,
    Int,
    Ints,
    has_bit,
    lower_bound,
    set_bit,
    unite,
    words_for,
)
from cython.cimports.csprun.engine.kernel.tuples import ANY
from cython.cimports.libc.stdlib import free
from cython.cimports.libc.string import memcpy

from csprun.model.constraints import STAR, Relation
from csprun.model.domain import Domain


@final
@cclass
class Tuples:
    def __init__(self, sizes: Sequence[int]) -> None:
        self.arena = Arena()
        self.arity = len(sizes)
        self.count = self.room = self.words = 0
        self.starred = False
        self.sizes = self.arena.copy_of(sizes)
        self.column_start = self.arena.ints(self.arity + 1)
        for i in range(self.arity):
            self.column_start[i + 1] = self.column_start[i] + self.sizes[i]

    def __dealloc__(self) -> None:
        free(self.cells)

    @cfunc
    def append(self) -> Cells:
        """Make room for one more tuple, for the caller to fill in."""
        if self.count == self.room:
            self.cells = cast(Cells, resized(self.cells, (2 * self.room + 16) * self.arity * sizeof(Cell)))
            self.room = 2 * self.room + 16
        self.count += 1
        return self.row(self.count - 1)

    def read(self, relation: Relation, columns: Sequence[int], domains: Sequence[Domain]) -> Tuples:
        """Add the relation's tuples that fit the domains. Its column j goes to `columns[j]`, which may repeat."""
        scratch = Arena()
        target = scratch.copy_of(columns)
        values = scratch.copy_of([value for domain in domains for value in domain.values()])
        source = cast(Ints, cast(size_t, relation.cells.buffer_info()[0]))
        width: Int = len(columns)
        star: Int = STAR
        for t in range(len(relation.cells) // width):
            row = self.append()
            for i in range(self.arity):
                row[i] = ANY
            for j in range(width):
                i, value = target[j], source[t * width + j]
                if value == star:
                    self.starred = True
                    continue
                ascending = values + self.column_start[i]
                a = value - ascending[0]
                if not (0 <= a < self.sizes[i] and ascending[a] == value):
                    a = lower_bound(ascending, self.sizes[i], value)
                if a == self.sizes[i] or ascending[a] != value or (row[i] != ANY and row[i] != a):
                    self.count -= 1
                    break
                row[i] = a
        return self

    @cfunc
    def _advance(self, current: Cells, pattern: Cells) -> bint:
        """Step to the next tuple that matches the pattern. After the last, wrap round and return False."""
        for i in range(self.arity - 1, -1, -1):
            if pattern[i] == ANY:
                current[i] += 1
                if current[i] < self.sizes[i]:
                    return True
                current[i] = 0
        return False

    def complement(self) -> Tuples:
        """Every other tuple. The caller has seen to it that the product of the domains is small."""
        scratch = Arena()
        product: Int = 1
        current, anything = cast(Cells, scratch.ints(self.arity)), cast(Cells, scratch.ints(self.arity))
        for i in range(self.arity):
            product *= self.sizes[i]
            anything[i] = ANY
        listed = scratch.words(words_for(product))
        for t in range(self.count):
            for i in range(self.arity):
                current[i] = max(self.row(t)[i], 0)
            more = True
            while more:
                rank: Int = 0
                for i in range(self.arity):
                    rank = rank * self.sizes[i] + current[i]
                set_bit(listed, rank)
                more = self._advance(current, self.row(t))

        others: Tuples = Tuples([self.sizes[i] for i in range(self.arity)])
        for i in range(self.arity):
            current[i] = 0
        for rank in range(product):
            if not has_bit(listed, rank):
                row = others.append()
                for i in range(self.arity):
                    row[i] = current[i]
            self._advance(current, anything)
        return others

    def distinct(self) -> Tuples:
        """Drop the repeated tuples."""
        width = self.arity * sizeof(Cell)
        rows = dict.fromkeys([cast(p_char, self.row(t))[:width] for t in range(self.count)])
        self.count = 0
        for row in rows:
            memcpy(self.append(), cast(p_char, row), width)
        return self

    def column(self, i: Int) -> list[int]:
        return [self.row(t)[i] for t in range(self.count)]

    def index_bytes(self) -> int:
        return 8 * words_for(self.count) * self.column_start[self.arity]

    @cfunc
    def index(self) -> void:
        if self.masks != NULL:
            return
        self.words = words_for(self.count)
        self.masks = self.arena.words(self.words * self.column_start[self.arity])
        scratch = Arena()
        stars = scratch.words(self.words * self.arity)
        for t in range(self.count):
            for i in range(self.arity):
                a: Int = self.row(t)[i]
                set_bit(stars + i * self.words if a == ANY else self.supports(i, a), t)
        if self.starred:
            for i in range(self.arity):
                for a in range(self.sizes[i]):
                    unite(self.supports(i, a), stars + i * self.words, self.words)
