"""result = items[index]. Arc consistent on small domains, and on bounds otherwise."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from cython import NULL, bint, cclass, cfunc, exceptval, final, inline, pointer
from cython.cimports.csprun.engine.kernel.domains import Domains, Layout
from cython.cimports.csprun.engine.kernel.native import HUGE, Int, Ints, Word, Words, clear, meet, set_bit, unite
from cython.cimports.csprun.engine.kernel.propagator import Cost, Propagator
from cython.cimports.csprun.engine.kernel.reason import Reason
from cython.cimports.csprun.engine.propagators.expression.disjoint import disjoint

from csprun.engine.kernel.inequalities import between

if TYPE_CHECKING:
    from csprun.engine.kernel.rows import Rows


@cfunc
@inline
@exceptval(check=False)
def has_no_gap(layout: pointer[Layout]) -> bint:
    return layout.values[layout.capacity - 1] - layout.base == layout.capacity - 1


@final
@cclass
class Element(Propagator):
    """The index is a bit set, whose values all name an item. A result of more than `most` is filtered on bounds.

    Each value or bound of the result has an item that *witnesses* it. Other items may lose it unheeded.
    """

    index: Int
    result: Int
    names: Ints  # for each item, the index that names it, or -1
    places: Ints  # for each index, its item's position in the scope
    by_value: bint
    is_idempotent: bint
    supported: Words
    witnessed: Words  # for each item, some values of a result of one word
    lowest: Int  # the witnesses of its bounds
    highest: Int

    def __init__(self, domains: Domains, items: Mapping[int, int], index: Int, result: Int, most: Int) -> None:
        scope = [*items.values(), index, result]
        self.watch(domains, scope, Cost.LINEAR)
        self.index, self.result = index, result
        self.by_value = not domains.is_interval(result) and domains.capacity(result) <= most
        self.is_idempotent = self.by_value and scope.count(index) == scope.count(result) == 1
        self.supported = domains.arena.words(domains.words(result))
        self.witnessed = domains.arena.words(len(items)) if self.by_value and domains.words(result) == 1 else NULL
        self.names = domains.arena.copy_of([domains.index(index, value) for value in items])
        self.places = domains.arena.ints(domains.capacity(index))
        for i in range(self.arity - 2):
            if self.names[i] >= 0:
                self.places[self.names[i]] = i
        self.can_listen = True
        self.work += 4 * self.arity * (domains.words(result) if self.by_value or most > 64 else 1)

    def implied_inequalities(self) -> list:
        """The result equals the item that is named."""
        return [
            inequality
            for i in range(self.arity - 2)
            if self.names[i] >= 0
            for inequality in between(
                0, [(1, self.scope[i]), (-1, self.result)], 0, self.index, self.domains.value(self.index, self.names[i])
            )
        ]

    def linear_rows(self, lp: "Rows") -> None:
        """The result lies within the bounds of the item that is named."""
        if lp.are_small([self.index]):
            items = [lp.ends[self.scope[self.places[a]]] for a in range(self.domains.capacity(self.index))]
            result = lp.value(-1, self.result)
            lp.add(None, [result, *[lp.among(item[0], self.index, [a]) for a, item in enumerate(items)]], 0)
            lp.add(0, [result, *[lp.among(item[1], self.index, [a]) for a, item in enumerate(items)]], None)

    @cfunc
    @exceptval(-1, check=False)
    def notice(self, i: Int) -> bint:
        domains, scope, result = self.domains, self.scope, self.result
        if i < 0 or i >= self.arity - 2:
            return True
        if not domains.has(self.index, self.names[i]):
            return False
        if self.witnessed != NULL:
            self.supported[0] = 0
            return not self._share(scope[i]) or self.witnessed[i] & domains.now[result].word & ~self.supported[0] != 0
        if self.by_value or domains.fixed(self.index) or not self._share(scope[i]):
            return True
        return not (
            domains.has(self.index, self.names[self.lowest])
            and domains.has(self.index, self.names[self.highest])
            and domains.min(scope[self.lowest]) <= domains.min(result)
            and domains.max(scope[self.highest]) >= domains.max(result)
        )

    @cfunc
    @exceptval(check=False)
    def _share(self, x: Int) -> bint:
        """Whether x can equal the result. If `by_value`, marks each value that they share as supported."""
        domains, result = self.domains, self.result
        if domains.max(x) < domains.min(result) or domains.min(x) > domains.max(result):
            return False
        if not self.by_value:
            return not domains.fixed(result) or domains.contains(x, domains.min(result))
        words, mine, other = domains.words(result), domains.layout + result, domains.layout + x
        if words == 1 == other.words and has_no_gap(mine) and has_no_gap(other):  # they overlap, so the shift is small
            word, shift = domains.now[x].word, other.base - mine.base
            word = word << shift if shift >= 0 else word >> -shift
            self.supported[0] |= word & domains.now[result].word
            return word & domains.now[result].word != 0
        if mine.values == other.values and mine.base == other.base and mine.words == other.words:
            unite(self.supported, domains.bits(x), words)
            return meet(domains.bits(x), domains.bits(result), words)
        walked, shared = x if domains.size(x) < domains.size(result) else result, False
        a = domains.first(walked)
        while a >= 0:
            b = domains.index(x + result - walked, domains.value(walked, a))
            if b >= 0:
                set_bit(self.supported, a if walked == result else b)
                shared = True
            a = domains.next(walked, a)
        return shared

    @cfunc
    def propagate(self, y: Int) -> bint:
        domains, index, result = self.domains, self.index, self.result
        clear(self.supported, domains.words(result))
        low, high = HUGE, -HUGE
        a = domains.first(index)
        while a >= 0:
            i = self.places[a]
            x = self.scope[i]
            before: Word = self.supported[0] if self.witnessed != NULL else 0
            if self._share(x):
                if self.witnessed != NULL:  # a value keeps its witness until it has another, for a backtrack's sake
                    self.witnessed[i] = (self.witnessed[i] | self.supported[0]) & ~before
                self.lowest = i if domains.min(x) < low else self.lowest
                self.highest = i if domains.max(x) > high else self.highest
                low, high = min(low, domains.min(x)), max(high, domains.max(x))
            elif not domains.remove(index, a):
                return False
            a = domains.next(index, a)
        if not (domains.keep(result, self.supported) if self.by_value else domains.confine(result, low, high)):
            return False
        if not domains.fixed(index):
            return not self.is_idempotent or self.settle()

        x = self.scope[self.places[domains.first(index)]]
        if not domains.confine(x, domains.min(result), domains.max(result)):
            return False
        a = domains.first(x) if self.by_value and not domains.is_interval(x) else -1
        while a >= 0:
            if not domains.contains(result, domains.value(x, a)) and not domains.remove(x, a):
                return False
            a = domains.next(x, a)
        return True

    @cfunc
    def explain(self, why: Reason) -> bint:
        """Each item that the index can name differs from the result."""
        a = why.first(self.index)
        while a >= 0:
            if not disjoint(why, self.scope[self.places[a]], self.result, 0):
                return False
            a = why.next(self.index, a)
        return why.as_it_is(self.index)
