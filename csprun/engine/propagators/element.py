"""result = items[index - start]. Arc consistent on small domains, and on bounds otherwise."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from cython import bint, cclass, cfunc, exceptval, final
from cython.cimports.csprun.engine.domains import Domains
from cython.cimports.csprun.engine.learning.reason import Reason
from cython.cimports.csprun.engine.native import HUGE, Int, Ints, Words, clear, meet, set_bit, unite
from cython.cimports.csprun.engine.propagators.base import Cost, Propagator
from cython.cimports.csprun.engine.propagators.disjoint import disjoint

if TYPE_CHECKING:
    from csprun.engine.relaxation.rows import Rows


@final
@cclass
class Element(Propagator):
    """The index has a bit-set domain, whose values all name an item."""

    index: Int
    result: Int
    start: Int
    names: Ints  # for each item, the index that names it, or -1
    by_value: bint
    supported: Words

    def __init__(self, domains: Domains, items: Sequence[int], index: Int, start: Int, result: Int) -> None:
        self.watch(domains, [*items, index, result], Cost.LINEAR)
        self.index, self.start, self.result = index, start, result
        self.by_value = not domains.is_interval(result) and domains.capacity(result) <= 1024
        self.supported = domains.arena.words(domains.words(result))
        self.names = domains.arena.ints(len(items))
        for i in range(self.arity - 2):
            self.names[i] = domains.index(index, start + i)
        self.can_listen = True
        self.work += 4 * self.arity * domains.words(result)

    def linear_rows(self, lp: "Rows") -> None:
        """The result lies within the bounds of the item that is named."""
        if lp.are_small([self.index]):
            items = [lp.domains[self.scope[i - self.start]] for i in lp.domains[self.index].values()]
            result = lp.value(-1, self.result)
            lp.add(None, [result, *[lp.among(item.min, self.index, [a]) for a, item in enumerate(items)]], 0)
            lp.add(0, [result, *[lp.among(item.max, self.index, [a]) for a, item in enumerate(items)]], None)

    @cfunc
    @exceptval(-1, check=False)
    def notice(self, i: Int) -> bint:
        return i < 0 or i >= self.arity - 2 or self.domains.has(self.index, self.names[i])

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
            x = self.scope[domains.value(index, a) - self.start]
            if self._share(x):
                low, high = min(low, domains.min(x)), max(high, domains.max(x))
            elif not domains.remove(index, a):
                return False
            a = domains.next(index, a)
        if not (domains.keep(result, self.supported) if self.by_value else domains.confine(result, low, high)):
            return False
        if not domains.fixed(index):
            return True

        x = self.scope[domains.min(index) - self.start]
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
            if not disjoint(why, self.scope[self.domains.value(self.index, a) - self.start], self.result, 0):
                return False
            a = why.next(self.index, a)
        return why.as_it_is(self.index)
