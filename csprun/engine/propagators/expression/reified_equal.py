"""A literal is true exactly if x = y + offset. Arc consistent."""

from cython import bint, cclass, cfunc, exceptval, final, inline
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.native import Int, Word, Words
from cython.cimports.csprun.engine.kernel.propagator import Cost, Propagator
from cython.cimports.csprun.engine.kernel.reason import Reason
from cython.cimports.csprun.engine.propagators.expression.disjoint import disjoint

from csprun.engine.kernel.inequalities import between


@cfunc
@inline
@exceptval(check=False)
def window(bits: Words, words: Int, start: Int) -> Word:
    """The 64 bits from any position on."""
    w, shift = start >> 6, start & 63
    low: Word = bits[w] >> shift if 0 <= w < words else 0
    return low | bits[w + 1] << (64 - shift) if shift and 0 <= w + 1 < words else low


@final
@cclass
class ReifiedEqual(Propagator):
    """The literal is b = wanted. Index a of y goes with index a + shift of x, so whole words can be compared."""

    offset: Int
    shift: Int
    wanted: Int
    mask: Words

    def __init__(self, domains: Domains, x: Int, y: Int, offset: Int, b: Int, wanted: Int) -> None:
        self.watch(domains, (x, y, b), Cost.CHEAP)
        self.offset, self.shift, self.wanted = offset, domains.min(y) + offset - domains.min(x), wanted
        self.mask = domains.arena.words(max(domains.words(x), domains.words(y)))

    def implied_inequalities(self) -> list:
        x, y, b = self.watched()
        return between(self.offset, [(1, x), (-1, y)], self.offset, b, self.wanted)

    @cfunc
    @exceptval(check=False)
    def _shared(self, x: Int, y: Int, shift: Int) -> bint:
        """Put in `mask` the indexes of y whose partner x has, and tell whether y has any of them."""
        domains = self.domains
        found: Word = 0
        for w in range(domains.words(y)):
            self.mask[w] = window(domains.bits(x), domains.words(x), 64 * w + shift)
            found |= self.mask[w] & domains.bits(y)[w]
        return found != 0

    @cfunc
    @exceptval(-1, check=False)
    def _decide(self, truth: bint) -> bint:
        return self.domains.exclude(self.scope[2], 1 - self.wanted if truth else self.wanted) and self.retire()

    @cfunc
    def propagate(self, _: Int) -> bint:
        domains, x, y, b = self.domains, self.scope[0], self.scope[1], self.scope[2]
        if not self._shared(x, y, self.shift):
            return self._decide(False)
        if domains.fixed(x) and domains.fixed(y):
            return self._decide(True)
        if not domains.fixed(b):
            return self.settle()
        if domains.min(b) == self.wanted:
            domains.keep(y, self.mask)
            self._shared(y, x, -self.shift)
            return domains.keep(x, self.mask) and self.settle()
        if domains.fixed(x):
            return domains.remove(y, domains.first(x) - self.shift) and self.retire()
        return domains.remove(x, domains.first(y) + self.shift) and self.retire() if domains.fixed(y) else self.settle()

    @cfunc
    def explain(self, why: Reason) -> bint:
        x, y, b = self.scope[0], self.scope[1], self.scope[2]
        if not (why.fixed(b) and why.bounds(b)):
            return False
        if why.min(b) == self.wanted:
            return disjoint(why, x, y, self.offset)
        equal: bint = why.fixed(x) and why.fixed(y) and why.min(x) == why.min(y) + self.offset
        return equal and why.bounds(x) and why.bounds(y)
