"""An equation between a weighted sum and a constant. Arc consistent, by dynamic programming (Trick 2003)."""

from collections.abc import Sequence

from cython import bint, cast, cclass, cfunc, exceptval, final, pointer, void
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.native import (
    Int,
    Ints,
    Word,
    Words,
    clear,
    ctz,
    has_bit,
    lowest,
    meet,
    popcount,
    set_bit,
    unite,
    words_for,
)
from cython.cimports.csprun.engine.kernel.propagator import Cost
from cython.cimports.csprun.engine.kernel.reason import Reason
from cython.cimports.csprun.engine.propagators.backoff import BackingOff


@final
@cclass
class Knapsack(BackingOff):
    """Posted beside the sum. The last variable is the *total*, and the others are *items*, whose domains are one word.

    Each value of an item has a weight of at least 0, and each value of the total is a sum of weights, of at most
    `capacity`, or else is -1. A set of sums is a bit set, so adding a weight to them all is a shift.
    """

    items: Int
    words: Int
    weights: pointer[Ints]  # by index, for each item and for the total
    order: Ints  # the items that the sets of `wanted` are for
    wanted: Words  # for each of them and one more, the sums so far from which the rest can reach the total
    reached: Words
    following: Words
    shifted: Words

    def __init__(
        self, domains: Domains, scope: Sequence[int], weights: Sequence[Sequence[int]], capacity: Int, backs_off: bint
    ) -> None:
        self.watch(domains, scope, Cost.COSTLY)
        arena, self.items, self.words = domains.arena, self.arity - 1, words_for(capacity + 1)
        self.work, self.backoff.most = 16, 16 * self.arity * backs_off
        self.weights = cast(pointer(Ints), arena.words(self.arity))
        for i in range(self.arity):
            self.weights[i] = arena.copy_of(weights[i])
        self.order, self.wanted = arena.ints(self.items), arena.words(self.arity * self.words)
        self.reached, self.following = arena.words(self.words), arena.words(self.words)
        self.shifted = arena.words(self.words)

    @cfunc
    @exceptval(check=False)
    def _word(self, why: Reason | None, i: Int, w: Int) -> Word:
        """Of the current domain, or of the one that `why` shows."""
        return self.domains.bits(self.scope[i])[w] if why is None else why.word(self.scope[i], w)

    @cfunc
    def _work_backward(self, why: Reason | None, count: Int) -> void:
        """Fill `wanted` for the first so many items of `order`."""
        words, sums = self.words, self.wanted + count * self.words
        clear(self.wanted, (count + 1) * words)
        for w in range(self.domains.words(self.scope[self.items])):
            rest = self._word(why, self.items, w)
            self.domains.pulse.count(3 * popcount(rest))
            while rest:
                if (total := self.weights[self.items][64 * w + ctz(rest)]) >= 0:
                    set_bit(sums, total)
                rest &= rest - 1
        for k in range(count - 1, -1, -1):
            rest = self._word(why, self.order[k], 0)
            self.domains.pulse.spend(popcount(rest) * (12 + 5 * words))  # with the pass forward
            while rest:
                _subtract(self.wanted + k * words, sums, self.weights[self.order[k]][ctz(rest)], words)
                rest &= rest - 1
            sums -= words

    @cfunc
    @exceptval(check=False)
    def _step_forward(self, k: Int, values: Word, viable: bint) -> Word:
        """Add to `reached` those values of the k-th item that can lead to the total, or those that cannot."""
        words, found = self.words, cast(Word, 0)
        clear(self.following, words)
        while values:
            _add(self.shifted, self.reached, self.weights[self.order[k]][ctz(values)], words)
            if meet(self.shifted, self.wanted + (k + 1) * words, words) == viable:
                found |= lowest(values)
                unite(self.following, self.shifted, words)
            values &= values - 1
        self.reached, self.following = self.following, self.reached
        return found

    @cfunc
    @exceptval(check=False)
    def _totals_reached(self, w: Int, values: Word) -> Word:
        found: Word = 0
        while values:
            total = self.weights[self.items][64 * w + ctz(values)]
            found |= lowest(values) * (total >= 0 and has_bit(self.reached, total))
            values &= values - 1
        return found

    @cfunc
    @exceptval(-1, check=False)
    def prune(self) -> bint:
        return self._filter() and self.settle()

    @cfunc
    @exceptval(-1, check=False)
    def _filter(self) -> bint:
        domains, total = self.domains, self.scope[self.items]
        packed: Int = 0
        count: Int = 0
        for i in range(self.items):
            if domains.fixed(self.scope[i]):
                packed += self.weights[i][domains.first(self.scope[i])]
            else:
                self.order[count], count = i, count + 1
        self._work_backward(None, count)
        if packed >= 64 * self.words or not has_bit(self.wanted, packed):
            return False
        clear(self.reached, self.words)
        set_bit(self.reached, packed)
        for k in range(count):
            x = self.scope[self.order[k]]
            domains.keep_word(x, self._step_forward(k, domains.now[x].word, True))
        for w in range(domains.words(total)):
            rest = domains.bits(total)[w] & ~self._totals_reached(w, domains.bits(total)[w])
            while rest:
                domains.remove(total, 64 * w + ctz(rest))
                rest &= rest - 1
        return True

    @cfunc
    def explain(self, why: Reason) -> bint:
        """No choice reaches the total. Each item in turn gets back the values with which that stays so."""
        for i in range(self.items):
            self.order[i] = i
        self._work_backward(why, self.items)
        if has_bit(self.wanted, 0):
            return False
        clear(self.reached, self.words)
        set_bit(self.reached, 0)
        for i in range(self.items):
            why.lacks_word(self.scope[i], 0, ~self._step_forward(i, why.root_word(self.scope[i], 0), False))
        total = self.scope[self.items]
        for w in range(self.domains.words(total)):
            why.lacks_word(total, w, self._totals_reached(w, why.root_word(total, w)))
        return True


@cfunc
@exceptval(check=False)
def _add(target: Words, sums: Words, weight: Int, words: Int) -> void:
    """Make it the set of the sums plus the weight."""
    whole, part = min(weight >> 6, words), weight & 63
    clear(target, whole)
    carry: Word = 0
    for w in range(words - whole):
        target[w + whole], carry = sums[w] << part | carry, sums[w] >> 1 >> (63 - part)


@cfunc
@exceptval(check=False)
def _subtract(target: Words, sums: Words, weight: Int, words: Int) -> void:
    """Put in it the sums less the weight."""
    whole, part = weight >> 6, weight & 63
    carry: Word = 0
    for w in range(words - 1, whole - 1, -1):
        target[w - whole] |= sums[w] >> part | carry
        carry = sums[w] << 1 << (63 - part)
