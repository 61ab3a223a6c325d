"""Compact-Table (Demeulenaere et al. 2016): the live tuples are a reversible sparse bit set.

Where many values have few live tuples, it is cheaper to read those tuples than to combine the values' supports.
"""

from collections.abc import Sequence

from cython import address, bint, cast, cclass, cfunc, declare, exceptval, final, inline, void
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.native import (
    ALL,
    HUGE,
    Cells,
    Int,
    Ints,
    Word,
    Words,
    clear,
    copy,
    ctz,
    fill,
    has_bit,
    lowest,
    popcount,
    set_bit,
)
from cython.cimports.csprun.engine.kernel.reason import Reason
from cython.cimports.csprun.engine.kernel.tuples import Tuples
from cython.cimports.csprun.engine.propagators.table.base import Table
from cython.cimports.csprun.engine.propagators.table.box import holds_no_tuple

FEW_WORDS = declare(Int, 4)  # up to that many, reading them all beats the mispredicted tests of residues
MANY_WORDS = declare(Int, 16)  # beyond that many, the tuples may be read
READING = declare(Int, 3)  # the work of reading one


@final
@cclass
class CompactTable(Table):
    words: Words
    nonzero: Ints  # the first `limit` are the positions of the words that are not zero
    limit: Int
    mask: Words  # by rank in `nonzero`
    known: Words  # each position's domain at the last call, `stride` words apart
    stride: Int
    residues: Cells
    kept: Words

    def __init__(self, domains: Domains, scope: Sequence[int], tuples: Tuples) -> None:
        Table.__init__(self, domains, scope, tuples)
        tuples.index()
        arena = domains.arena
        self.limit = tuples.words
        self.words, self.mask = arena.words(tuples.words), arena.words(tuples.words)
        self.nonzero = arena.copy_of(range(tuples.words))
        fill(self.words, tuples.count)
        self.stride = max([domains.words(x) for x in scope])
        self.known, self.kept = arena.words(self.stride * self.arity), arena.words(self.stride)
        for i in range(self.arity):
            fill(self.known + i * self.stride, tuples.sizes[i])
        self.residues = cast(Cells, arena.raw(4 * tuples.column_start[self.arity]))

    @cfunc
    def shrink(self) -> bint:
        before = self.live
        for k in range(self.changes):
            i = self.changed[k]
            x, known = self.scope[i], self.known + i * self.stride
            bits, size = self.domains.bits(x), self.domains.size(x)
            # Work from the values that were lost or from those that are left, whichever are fewer.
            by_loss: bint = self.known_size[i] - size <= size and not self.tuples.starred
            mask, nonzero, limit = self.mask, self.nonzero, self.limit
            work: Int = (4 + (self.known_size[i] - size if by_loss else size)) * (2 + limit)
            by_tuples: bint = limit > MANY_WORDS and work > READING * self.live and not self.tuples.starred
            self.domains.pulse.count(READING * self.live if by_tuples else work)
            if by_tuples:
                self._mask_valid(i)
            held: Word = 0
            for w in range(self.domains.words(x)):
                rest = 0 if by_tuples else known[w] & ~bits[w] if by_loss else bits[w]
                while rest:
                    supports = self.tuples.supports(i, 64 * w + ctz(rest))
                    rest &= rest - 1
                    for rank in range(limit):
                        mask[rank] = (mask[rank] & held) | supports[nonzero[rank]]
                    held = ALL
                if known[w] != bits[w]:
                    self.domains.trail.set_word(known + w, bits[w])
            self._intersect(ALL if by_loss and not by_tuples else 0)
        return self.live != before

    @cfunc
    @exceptval(check=False)
    def _mask_valid(self, i: Int) -> void:
        """The live tuples whose value at position i is left."""
        bits = self.domains.bits(self.scope[i])
        for rank in range(self.limit):
            w = self.nonzero[rank]
            rest, self.mask[rank] = self.words[w], 0
            while rest:
                self.mask[rank] |= lowest(rest) * has_bit(bits, self.tuples.row(64 * w + ctz(rest))[i])
                rest &= rest - 1

    @cfunc
    def _intersect(self, invert: Word) -> void:
        trail, words, nonzero = self.domains.trail, self.words, self.nonzero
        limit: Int = self.limit
        live = self.live
        for rank in range(limit - 1, -1, -1):
            w = nonzero[rank]
            word = words[w] & (self.mask[rank] ^ invert)
            live -= popcount(word ^ words[w])
            trail.update_word(words + w, word)
            limit -= word == 0
            swapped = rank if word else limit
            nonzero[rank], nonzero[swapped] = nonzero[swapped], w
        if live != self.live:
            trail.set(address(self.live), live)
        if limit != self.limit:
            trail.set(address(self.limit), limit)

    @cfunc
    def revise(self, i: Int) -> void:
        x = self.scope[i]
        if not self._keep_by_supports(i):
            self._keep_by_tuples(i)
        lost: Word = 0
        for w in range(self.domains.words(x)):
            lost |= self.kept[w] ^ self.domains.bits(x)[w]
        if lost:
            self.domains.keep(x, self.kept)
            for w in range(self.domains.words(x)):
                self.domains.trail.set_word(self.known + i * self.stride + w, self.kept[w])

    @cfunc
    @inline
    @exceptval(check=False)
    def _keep_by_supports(self, i: Int) -> bint:
        """Put the supported values in `kept`. Give up once that has cost as much as reading the tuples would."""
        x, words, nonzero, stride = self.scope[i], self.words, self.nonzero, self.tuples.words
        residues, masks = self.residues + self.tuples.column_start[i], self.tuples.supports(i, 0)
        limit = self.limit
        size, credit = self.domains.size(x), HUGE
        if max(limit, size // 8) > MANY_WORDS and not self.tuples.starred and (credit := self.live - 2 * size) < 0:
            return False
        self.domains.pulse.count(4 * size + min(size * (limit // 8), credit))
        for w in range(self.domains.words(x)):
            kept: Word = self.domains.bits(x)[w]
            rest = kept
            while rest:
                a = 64 * w + ctz(rest)
                supports = masks + a * stride
                if limit <= FEW_WORDS:
                    live: Word = 0
                    for rank in range(limit):
                        live |= supports[nonzero[rank]] & words[nonzero[rank]]
                    kept ^= lowest(rest) * (live == 0)
                elif not supports[residues[a]] & words[residues[a]]:
                    for rank in range(limit):
                        if supports[nonzero[rank]] & words[nonzero[rank]]:
                            residues[a] = nonzero[rank]
                            break
                    else:
                        kept ^= lowest(rest)
                    credit -= rank
                    if credit < 0:
                        return False
                rest &= rest - 1
            self.kept[w] = kept
        return True

    @cfunc
    @exceptval(check=False)
    def _keep_by_tuples(self, i: Int) -> void:
        self.domains.pulse.count(READING * self.live)
        clear(self.kept, self.domains.words(self.scope[i]))
        for rank in range(self.limit):
            w = self.nonzero[rank]
            rest = self.words[w]
            while rest:
                set_bit(self.kept, self.tuples.row(64 * w + ctz(rest))[i])
                rest &= rest - 1

    @cfunc
    def copy_live(self, target: Words) -> void:
        copy(target, self.words, self.tuples.words)

    @cfunc
    def keep_live(self, kept: Words) -> void:
        for rank in range(self.limit):
            self.mask[rank] = kept[self.nonzero[rank]]
        self._intersect(0)

    @cfunc
    def explain(self, why: Reason) -> bint:
        return holds_no_tuple(why, self.scope, self.tuples)
