"""A binary relation as rows of bits, shared by all the constraints with the same tuples and domains."""

from cython import bint, cclass, final
from cython.cimports.csprun.engine.kernel.matrix import Side
from cython.cimports.csprun.engine.kernel.memory import Arena
from cython.cimports.csprun.engine.kernel.native import Int, count_bits, fill, set_bit, words_for
from cython.cimports.csprun.engine.kernel.tuples import ANY, Tuples


@final
@cclass
class Matrix:
    def __init__(self, pairs: Tuples, allowed: bint) -> None:
        self.arena = Arena()
        for i in range(2):
            size, others = pairs.sizes[i], pairs.sizes[1 - i]
            words = words_for(others)
            rows, full = self.arena.words(size * words), self.arena.words(words)
            fill(full, others)
            for t in range(pairs.count):
                a, b = pairs.row(t)[i], pairs.row(t)[1 - i]
                first: Int = 0 if a == ANY else a
                end: Int = size if a == ANY else a + 1
                for each in range(first, end):
                    if b == ANY:
                        fill(rows + each * words, others)
                    else:
                        set_bit(rows + each * words, b)
            most_conflicts: Int = 0
            for each in range(size):
                row = rows + each * words
                if not allowed:
                    for w in range(words):
                        row[w] ^= full[w]
                most_conflicts = max(most_conflicts, others - count_bits(row, words))
            self.sides[i] = Side(rows, words, most_conflicts)
