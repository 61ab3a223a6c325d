"""A table in which many values behave alike, as in x = 3 ⇒ y < 40. Arc consistent.

Why it is fast: such values form one class. Over the classes the tuples fit one word, however many there were.
"""

from __future__ import annotations

from collections.abc import Sequence

from cython import bint, cast, cclass, cfunc, declare, double, exceptval, final, inline, pointer
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.memory import Arena
from cython.cimports.csprun.engine.kernel.native import ALL, Int, Word, Words, bit, meet, popcount, set_bit, words_for
from cython.cimports.csprun.engine.kernel.propagator import Cost, Propagator
from cython.cimports.csprun.engine.kernel.reason import Reason
from cython.cimports.csprun.engine.kernel.stream import next_word
from cython.cimports.csprun.engine.kernel.tuples import ANY, Tuples

MOST = declare(Int, 64)  # classes of all the columns together, and tuples over them


@cfunc
@inline
@exceptval(check=False)
def mixed(number: Word) -> Word:
    state = declare(Word[1])
    state[0] = number
    return next_word(state)


@final
@cclass
class Classes:
    """`tuples` is the relation over classes. `members[k]` has the indexes of the k-th class of all the columns."""

    arena: Arena
    tuples: Tuples
    members: pointer[Words]

    @staticmethod
    def of(listed: Tuples) -> Classes | None:
        """None unless that makes the table small, and at least halves its values."""
        arena, start = Arena(), listed.column_start
        # Two values are alike if the rests of their tuples are the same, which a sum of hashes tells.
        rests = arena.words(start[listed.arity])
        for t in range(listed.count):
            row = listed.row(t)
            whole: Word = 0
            for i in range(listed.arity):
                whole += 0 if row[i] == ANY else mixed(start[i] + row[i])
            for i in range(listed.arity):
                if row[i] != ANY:
                    rests[start[i] + row[i]] += mixed(whole - mixed(start[i] + row[i]))
        columns: list[list[list[int]]] = []
        for i in range(listed.arity):
            alike: dict[int, list[int]] = {}
            for a in range(listed.sizes[i]):
                alike.setdefault(rests[start[i] + a], []).append(a)
            columns.append(list(alike.values()))
        if sum(map(len, columns)) > min(MOST, start[listed.arity] // 2):
            return None
        classes: Classes = Classes()
        classes.arena = arena
        return classes if classes._fill(listed, columns) else None

    def _fill(self, listed: Tuples, columns: list) -> bool:
        """Keep the tuples of each class's first value. They must stand for exactly as many as there are."""
        arena, start = self.arena, listed.column_start
        self.tuples = Tuples([len(column) for column in columns])
        self.tuples.starred = listed.starred
        self.members = cast(pointer(Words), arena.words(MOST))
        number, size = arena.ints(start[listed.arity]), arena.ints(start[listed.arity])
        for i in range(listed.arity):
            k: Int = self.tuples.column_start[i]
            for values in columns[i]:
                first: Int = values[0]
                number[start[i] + first], size[start[i] + first] = k - self.tuples.column_start[i], len(values)
                self.members[k] = arena.words(words_for(listed.sizes[i]) + 1)
                for a in values:
                    set_bit(self.members[k], a)
                k += 1
        covered: Int = 0
        for t in range(listed.count):
            row = listed.row(t)
            product: Int = 1
            for i in range(listed.arity):
                product *= 1 if row[i] == ANY else size[start[i] + row[i]]
            if product:
                covered, kept = covered + product, self.tuples.append()
                for i in range(listed.arity):
                    kept[i] = ANY if row[i] == ANY else number[start[i] + row[i]]
        if covered != listed.count or not 0 < self.tuples.distinct().count <= MOST:
            return False
        self.tuples.index()
        return True


@final
@cclass
class ClassTable(Propagator):
    classes: Classes
    mask: Words

    def __init__(self, domains: Domains, scope: Sequence[int], classes: Classes) -> None:
        self.watch(domains, scope, Cost.CHEAP)
        self.classes, self.mask = classes, domains.arena.words(max([domains.words(x) for x in scope]))
        self.work += 2 * classes.tuples.column_start[self.arity]

    @cfunc
    def propagate(self, y: Int) -> bint:
        domains, members = self.domains, self.classes.members
        start, supports = self.classes.tuples.column_start, self.classes.tuples.masks
        present: Word = 0
        live: Word = ALL
        for i in range(self.arity):
            bits, words = domains.bits(self.scope[i]), domains.words(self.scope[i])
            allowed: Word = 0
            low: Word = bits[0]
            high: Word = bits[min(words - 1, 1)]
            for k in range(start[i], start[i + 1]):
                has: Word = (low & members[k][0] | high & members[k][1]) != 0
                if words > 2:
                    has = meet(bits, members[k], words)
                present, allowed = present | has << k, allowed | supports[k] * has
            live &= allowed
        if not live:
            return self.fail_beside(y)
        covering: Word = live  # the tuples that allow all that is left
        combinations: double = 1
        for i in range(self.arity):
            left: Int = 0
            for k in range(start[i], start[i + 1]):
                if present & bit(k) and supports[k] & live:
                    left, covering = left + 1, covering & supports[k]
                elif present & bit(k):
                    for w in range(domains.words(self.scope[i])):
                        self.mask[w] = ~members[k][w]
                    domains.keep(self.scope[i], self.mask)
            combinations *= left
        entailed: bint = covering != 0 or (not self.classes.tuples.starred and combinations == popcount(live))
        return self.retire() if entailed else self.settle()

    @cfunc
    def explain(self, why: Reason) -> bint:
        """As for any table, but a class at a time."""
        members, n = self.classes.members, self.arity
        start, supports = self.classes.tuples.column_start, self.classes.tuples.masks
        later = why.scratch(n + 1)  # the tuples that the columns from each step on allow
        last: Int = n - 1
        for i in range(n):
            last = i if self.scope[i] == why.subject else last
        possible: Word = 0  # the classes that the root has
        later[n] = ALL
        for step in range(n - 1, -1, -1):
            i = (last + 1 + step) % n
            for w in range(self.domains.words(self.scope[i])):
                word, root = why.word(self.scope[i], w), why.root_word(self.scope[i], w)
                for k in range(start[i], start[i + 1]):
                    later[step] |= supports[k] & later[step + 1] * (word & members[k][w] != 0)
                    possible |= bit(k) * (root & members[k][w] != 0)
        if later[0]:
            return False
        inside: Word = ALL
        for step in range(n):
            i = (last + 1 + step) % n
            allowed: Word = 0
            for k in range(start[i], start[i + 1]):
                if not supports[k] & inside & later[step + 1]:
                    allowed |= supports[k] * (possible >> k & 1)
                    continue
                for w in range(self.domains.words(self.scope[i])):
                    why.lacks_word(self.scope[i], w, members[k][w])
            inside &= allowed
        return True
